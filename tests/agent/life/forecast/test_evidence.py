"""The forecast given a crack or a sound joint, against boards that are drawn and then picked."""

import numpy as np
import pytest
from msgspec.structs import astuple

from solderlife.core.series import DAY_S
from solderlife.life.forecast import FirstFailure, Member, Usage
from solderlife.life.forecast.crack_share import CrackShare
from solderlife.life.forecast.damage_rate import DRIFT_SPREAD
from solderlife.life.forecast.evidence import CrackEvidence, Observation
from solderlife.life.forecast.milestones import KEPT, Milestones, RecordEnd

DAYS, SHARE = 730, CrackShare(0.8, 0.6)
TIMES = 1.7e9 + DAY_S * np.arange(DAYS + 1)


def member(damage, evidence=None, family="chip", parts=1, shape=4.0, error=0.7):
    usage = Usage()
    usage.feed(TIMES, np.diff(TIMES, prepend=TIMES[0]), TIMES, np.linspace(0, damage, DAYS + 1))
    return Member(usage, damage, 0.0, shape, error, family, parts, evidence)


@pytest.mark.parametrize(("state", "done"), [("sound", 1.0), ("sound", 0.9), ("cracked", 0.95)])
def test_a_watched_part_and_its_family_agree_with_drawn_boards(state, done):
    """Lives are in multiples of the time so far. The watched part is at 0.6, three more at 0.3."""
    random, count = np.random.default_rng(0), 600_000
    level = random.lognormal(0, 0.7, count)
    own = level * random.weibull(4, count) / 0.6
    others = level[:, None] * random.weibull(4, (count, 3)) / 0.3
    crack = own / (1 + 0.25 * random.lognormal(0, 0.6, count))
    seen = crack > done if state == "sound" else np.abs(np.log(crack / done)) < 0.02
    if state == "cracked":
        own = own * done / crack

    def days(lives):
        left = (lives[seen & (lives > 1)] - 1) * DAYS
        return np.quantile(left * random.lognormal(0, DRIFT_SPREAD, len(left)), [0.1, 0.5, 0.9])

    members = [member(0.6, CrackEvidence(state, done, SHARE)), member(0.3, parts=3)]
    forecast = FirstFailure(members, TIMES[-1])
    found = [forecast.rul_days(0), forecast.rul_days(1), forecast.outlook(365).rul_days]
    drawn = [own, others[:, 0], np.minimum(own, others.min(axis=1))]
    # The forecast reads no longer growth into a crack that came early, so it is a little short.
    for bounds, lives in zip(found, drawn, strict=True):
        np.testing.assert_allclose(astuple(bounds), days(lives), rtol=0.1)


def test_an_early_failure_shortens_its_own_family_s_lives_and_no_other():
    rest = [member(0.1), member(0.1, family="bga")]
    before = FirstFailure([member(0.2), *rest], TIMES[-1])
    after = FirstFailure([member(0.2, CrackEvidence("failed", 0.9, SHARE)), *rest], TIMES[-1])
    assert after.rul_days(1).p50 < before.rul_days(1).p50 / 3
    assert after.rul_days(2) == before.rul_days(2)
    assert after.outlook(365).failure_probability == 1


@pytest.mark.parametrize(("shape", "error"), [(200, 0), (20, 2), (0.2, 3)])
@pytest.mark.parametrize("state", ["sound", "cracked", "failed"])
@pytest.mark.filterwarnings("error")
def test_extremes_stay_finite_and_in_order(shape, error, state):
    for damage, done in ((1e-12, 1.0), (0.5, 0.0), (1e4, 0.99)):
        watched = member(damage, CrackEvidence(state, done, SHARE), shape=shape, error=error)
        found = FirstFailure([watched], TIMES[-1]).rul_days(0)
        assert 0 <= found.p10 <= found.p50 <= found.p90 <= 1e9


@pytest.mark.parametrize("rescaled", [1, 3])
def test_milestones_give_the_damage_at_a_time_within_a_per_cent(rescaled):
    daily = np.random.default_rng(1).lognormal(-9, 1, DAYS + 1) * (np.arange(DAYS + 1) % 200 < 120)
    damages = daily.cumsum()
    milestones = Milestones().after(0.0, TIMES[:300], damages[:300])
    damages = damages * rescaled
    milestones = Milestones.restored(milestones.save())
    milestones = milestones.after(damages[299], TIMES[300:], damages[300:])
    assert len(milestones.rows) <= KEPT
    now = RecordEnd(TIMES[0], TIMES[-1], damages[-1], damages[-1])
    seen = [Observation(day, "cracked", TIMES[day], SHARE) for day in range(0, DAYS, 7)]
    found = milestones.evidence(seen, now)
    assert 0 not in found
    for day in range(105, DAYS, 7):
        true = damages[day] / damages[-1]
        # Across a rest, the step that ends it is spread over its length.
        assert found[day].done == pytest.approx(
            true, rel=0.01, abs=daily[day:][:90].max() / daily.sum()
        )
