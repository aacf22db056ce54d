"""Channels and parts as tables of text."""

from collections.abc import Sequence

from solderlife.life.forecast import span_words
from solderlife.life.summary import Summary, TemperatureSummary
from solderlife.views import parts
from solderlife.views.verdict import Verdict
from solderlife.views.words import counted, percent, visible

#: A longer cell pushes the rest of its own row along, and not the whole column.
_WIDEST = 40
_PARTS_SHOWN = 10


def aligned(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """Cells padded to their columns. The last of a row runs on, so it may span several."""
    cells = [[visible(cell) for cell in row] for row in rows]
    widths: dict[int, int] = {}
    for row in cells:
        for column, cell in enumerate(row[:-1]):
            widths[column] = max(widths.get(column, 0), min(len(cell), _WIDEST))
    return [[c.ljust(widths[i]) + "  " for i, c in enumerate(r[:-1])] + r[-1:] for r in cells]


def channel_rows(summaries: Sequence[Summary], verdicts: Sequence[Verdict]) -> list[list[str]]:
    """The head, and a row for each. A channel with no life to give has its headline instead."""
    boards = any(isinstance(each, TemperatureSummary) and each.parts for each in summaries)
    rows = [["Channel", "Verdict", "Life used", "Plan on", "Median left"]]
    if boards:
        rows[0].insert(2, "Fails first")
    for summary, said in zip(summaries, verdicts, strict=True):
        cells = [said.headline]
        if isinstance(summary, TemperatureSummary) and summary.samples and not summary.overruled:
            cells = [parts.refs_words(parts.likeliest_refs(summary), 2)] if boards else []
            cells += [percent(summary.damage), *_time_left(summary, said)]
        rows.append([summary.channel, said.label, *cells])
    return rows


def parts_lines(summary: TemperatureSummary) -> list[str]:
    """The worst kinds of part of a board."""
    rows = parts.rows(summary)
    head = ["", "Part", "Package", "Fails first", "Life used", "Time left (p10 to p90)", "Basis"]
    cells = [
        [r.place, r.refs, r.package, r.first, r.used, _with_bounds(r.left, r.bounds), r.basis]
        for place, r in enumerate(rows)
        if place < _PARTS_SHOWN or summary.parts[place].refs[0] == summary.likeliest_part
    ]
    lines = ["".join(row) for row in aligned([head, *cells])]
    if more := len(rows) - len(cells):
        lines.append(f"And {counted(more, 'more kind')} of part; --json lists them all.")
    if any(row[0].startswith("=") for row in cells):
        lines.append(parts.TIED)
    if (summary.assessed or 0) > 1 and summary.rul_days:
        lines.append(parts.ONE_PART)
    return lines


def _time_left(summary: TemperatureSummary, said: Verdict) -> list[str]:
    if not (days := summary.rul_days):
        return ["too early to tell"]
    if said.doubted and said.severity != "critical":
        return [f"uncertain ({span_words(days.p10)} by these data)"]
    return ["overdue"] if said.reason == "overdue" else [span_words(days.p10), span_words(days.p50)]


def _with_bounds(left: str, bounds: str) -> str:
    if bounds in ("", left):
        return left or "-"
    return f"{left} ({bounds})"
