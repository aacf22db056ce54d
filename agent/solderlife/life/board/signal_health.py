"""What a summary says of the signals. One that is missing is a fault of a sensor."""

from msgspec.structs import replace

from solderlife.core.series import DAY_S
from solderlife.life.board.damage_state import DamageState
from solderlife.life.board.heating.merger import Merger
from solderlife.life.screen.coverage import SHORTEST_GAP_S
from solderlife.life.screen.health import LOST_SHARE
from solderlife.life.summary import SignalSummary, TemperatureSummary

_ADVICE = "If it is sent only when it changes, set `stale_seconds` in its [[heat]]."


def with_signals(
    summary: TemperatureSummary, merger: Merger, state: DamageState
) -> TemperatureSummary:
    days = state.joints[0].usage.observed_days
    signals = []
    for name, signal in merger.signals.items():
        users = [t for t in state.tracks.values() if t.source and name in t.source.signals]
        share = min(track.record.missing_share(days) for track in users if track.record)
        rejected, stale = dict(sorted(signal.state.rejected.counts.items())), merger.missing_now
        signals.append(SignalSummary(name, signal.state.samples, rejected, share, name in stale))
    # A new channel's first temperature may come a moment before its first load.
    is_due = state.joints[0].usage.elapsed_days * DAY_S > SHORTEST_GAP_S
    causes = [cause for each in signals if is_due and (cause := _cause(each))]
    if not causes:
        return replace(summary, signals=signals)
    health = "losing" if summary.health in ("ok", "doubtful") else summary.health
    cause = " ".join(filter(None, (summary.health_cause, *causes)))
    return replace(summary, signals=signals, health=health, health_cause=cause)


def _cause(signal: SignalSummary) -> str | None:
    name = f"The signal {signal.name[:60]!r}"
    if not signal.samples:
        return f"{name} has never had a usable value, so the heat of its parts is a guess."
    if signal.stale:
        return f"{name} has stopped, and its last value is held. {_ADVICE}"
    if signal.missing_share >= LOST_SHARE:
        return f"{name} was missing for {100 * signal.missing_share:.0f} % of the time. {_ADVICE}"
    return None
