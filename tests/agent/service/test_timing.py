"""The clock of arrival, on simulated time."""

import pytest

from solderlife.core.series import DAY_S, YEAR_S
from solderlife.service.clock import RELEASED, ArrivalClock

NOW = RELEASED + YEAR_S


class Host:
    def __init__(self, wall, resume_at=0.0):
        self.wall, self.steady = wall, 50.0
        self.clock = ArrivalClock(resume_at, lambda: self.wall, lambda: self.steady)

    def run(self, seconds):
        """How far the agent's clock moved in each ten seconds."""
        steps = []
        for _ in range(int(seconds / 10)):
            before = self.clock.now()
            self.wall, self.steady = self.wall + 10, self.steady + 10
            self.clock.check()
            steps.append(self.clock.now() - before)
        return steps


def test_time_goes_on_when_the_host_jumps_back_and_rejoins_it_slowly():
    host = Host(NOW)
    host.wall -= 3600
    assert host.run(5 * DAY_S) == pytest.approx([10] * 43_200, abs=0.11)
    assert host.clock.now() == pytest.approx(host.wall, abs=0.01)


@pytest.mark.parametrize("boot", [0.0, NOW - DAY_S])
def test_a_clock_that_restarts_in_the_past_is_followed_once_it_is_set(boot):
    host = Host(boot, resume_at=NOW)
    assert host.clock.now() == NOW
    assert min(host.run(60)) > 9.8
    host.wall = NOW + 7200
    assert max(host.run(600)) == pytest.approx(7150, abs=2)
    assert host.clock.now() == pytest.approx(host.wall, abs=0.01)


@pytest.mark.parametrize("ahead_s, lasts_s", [(YEAR_S, 200), (72 * YEAR_S, 3000)])
def test_a_brief_or_absurd_jump_ahead_leaves_no_trace(ahead_s, lasts_s):
    host = Host(NOW)
    host.wall += ahead_s
    steps = host.run(lasts_s)
    host.wall -= ahead_s
    assert set(steps + host.run(600)) == {10}


def test_a_first_start_with_an_unset_clock_gives_no_stamp_in_1970():
    assert Host(30.0).clock.now() == RELEASED
