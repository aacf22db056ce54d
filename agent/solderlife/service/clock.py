"""The time of arrival, on a host whose clock may start in the past and jump either way."""

import logging
import time
from collections.abc import Callable
from datetime import UTC, datetime

from solderlife.core.series import YEAR_S, iso_time

log = logging.getLogger("solderlife")

RELEASED = datetime(2026, 12, 20, tzinfo=UTC).timestamp()
#: A host clock before this has not been set.
UNSET_BEFORE = datetime(2020, 1, 1, tzinfo=UTC).timestamp()
#: No stamp is believed that lies this far past both the clock and the release.
FURTHEST_S = 20 * YEAR_S
#: Smaller differences are followed at once; a jump ahead must first hold for `PROOF_S`.
JUMP_S, PROOF_S = 2.0, 300.0
#: After a jump back, time runs this much slow until the host's has caught up.
SLEW = 0.01


class ArrivalClock:
    """Runs on the monotonic clock from `resume_at`, the last time that the database knows of."""

    def __init__(
        self,
        resume_at: float,
        host: Callable[[], float] = time.time,
        steady: Callable[[], float] = time.monotonic,
    ) -> None:
        self._host, self._steady = host, steady
        self._checked = steady()
        self._ahead_since: float | None = None
        self._apart = False
        start = host()
        if resume_at and not resume_at <= start <= resume_at + YEAR_S:
            start = resume_at
        elif not UNSET_BEFORE <= start <= RELEASED + 2 * FURTHEST_S:
            start = RELEASED
        self._offset = start - self._checked

    def now(self) -> float:
        return self._offset + self._steady()

    def latest_believable(self) -> float:
        return max(self.now(), RELEASED) + FURTHEST_S

    def check(self) -> None:
        """Compare with the host's clock. Call this about once a second."""
        steady, host = self._steady(), self._host()
        elapsed_s, self._checked = steady - self._checked, steady
        ahead_s = host - (self._offset + steady)
        apart = abs(ahead_s) > JUMP_S
        if apart and not self._apart:
            log.warning(
                "the host's clock is %.0f s %s; samples without a stamp go on from %s",
                abs(ahead_s),
                "ahead" if ahead_s > 0 else "behind",
                iso_time(round(self.now())),
            )
        self._apart = apart
        if ahead_s <= JUMP_S or host > self.latest_believable():
            self._ahead_since = None
            self._offset += 0.0 if ahead_s > JUMP_S else max(ahead_s, -SLEW * elapsed_s)
        elif self._ahead_since is None:
            self._ahead_since = steady
        elif steady - self._ahead_since >= PROOF_S:
            log.info(
                (
                    "the host's clock jumped %.0f s ahead; the agent follows it, and that "
                    "shows as a gap"
                ),
                ahead_s,
            )
            self._offset += ahead_s
