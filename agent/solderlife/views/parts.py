"""A board's parts in words, and as the rows of a table."""

from collections import Counter
from typing import NamedTuple

from solderlife.life.forecast import span_words
from solderlife.life.summary import PartSummary, TemperatureSummary
from solderlife.views.words import bounds_words, counted, percent, share_words

ONE_PART = "Time left is that of one such part. The board has less, since any part may fail first."
FAILS_FIRST = '"Fails first" is the chance that the board\'s first failure is one of these parts.'
TIED = "Parts marked = have about the same life."
_MOST_REFS = 3
_BASES = {
    "fleet": "fleet",
    "life-test": "life test",
    "measured-lives": "measured lives",
    "simulation": "simulation",
}


class PartRow(NamedTuple):
    """`place` has an equals sign where the part's life is close to that of its neighbours."""

    place: str
    refs: str
    package: str
    first: str
    used: str
    left: str
    bounds: str
    basis: str


def rows(summary: TemperatureSummary) -> list[PartRow]:
    sharing = Counter(part.rank for part in summary.parts)
    seen = {each.part: each.state for each in summary.watched}
    return [_row(p, sharing[p.rank] > 1, seen.get(p.refs[0])) for p in summary.parts]


def refs_words(refs: list[str], most: int = _MOST_REFS) -> str:
    shown = ", ".join(ref[:24] for ref in refs[:most])
    return f"{shown} +{len(refs) - most:,}" if len(refs) > most else shown


def likeliest_refs(summary: TemperatureSummary) -> list[str]:
    """The like parts that most likely fail first; none for a single joint."""
    return next((part.refs for part in summary.parts if part.refs[0] == summary.likeliest_part), [])


def scope_words(summary: TemperatureSummary) -> str:
    """Which parts a figure for the whole board counts."""
    assessed, missing = summary.assessed or 0, summary.not_assessed
    if not missing:
        return counted(assessed, "part")
    return f"{assessed:,} of {assessed + missing:,} parts assessed"


def _row(part: PartSummary, tied: bool, seen: str | None) -> PartRow:
    heat = [f"{part.offset_k:+g} K"] if part.offset_k else []
    if part.gain != 1:
        heat.append(f"gain {part.gain:g}")
    if part.heat:
        heat.append("heated")
    name = part.footprint.rpartition(":")[2] or part.model
    left = bounds = ""
    if seen == "failed":
        left = "failed"
    elif days := part.rul_days:
        left = span_words(days.p50)
        bounds = "" if bounds_words(days) == left else bounds_words(days)
        bounds = bounds.replace("years to over 100", "to over 100")
    return PartRow(
        f"={part.rank}" if tied else str(part.rank),
        refs_words(part.refs),
        ", ".join([name if len(name) <= 24 else f"{name[:23]}…", *heat]),
        share_words(part.first_failure_share),
        f"~{percent(part.damage)}" if part.estimated else percent(part.damage),
        left,
        bounds,
        f"seen {seen}" if seen else _BASES[part.basis],
    )
