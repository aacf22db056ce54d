"""The pictures of a channel with a board: where the wear is, its ranking, and the first failure."""

from collections.abc import Iterator

import numpy as np

from solderlife.core.series import DAY_S
from solderlife.life.board.layout import BoardLayout, PartPosition
from solderlife.life.forecast import CAVEATS
from solderlife.life.parts.board import NotAssessed
from solderlife.monitoring.history import TemperatureView
from solderlife.views import parts
from solderlife.views.cracks import crack_note
from solderlife.views.html.axes import linear_axis, time_axis
from solderlife.views.html.board_picture import PartMark, board_picture, shade
from solderlife.views.html.chart import Chart
from solderlife.views.html.markup import Content, Html, facts, panel, tag
from solderlife.views.missing_parts import missing_groups
from solderlife.views.words import counted, is_dated, percent, record_span

#: The rest of the ranking is folded away.
_ROWS_SHOWN = 6
_ALONE_STYLES = ("used", "pcmd", "good")


def board_panels(view: TemperatureView) -> list[Html]:
    layout = view.details.assembly.layout or BoardLayout()
    picture, ranking = _picture_panel(view, layout), _ranking_panel(view)
    if len({spot.side for spot in layout.spots}) < 2:
        return [picture, ranking, _first_failure_panel(view, "full")]
    return [picture, tag("div.half.stack", ranking, _first_failure_panel(view, "half"))]


def _missing(view: TemperatureView) -> Iterator[NotAssessed]:
    """Only a part with a position has its size and footprint stored."""
    assembly = view.details.assembly
    spots = {spot.ref: spot for spot in assembly.layout.spots} if assembly.layout else {}
    for ref, reason in assembly.not_assessed.items():
        spot = spots.get(ref) or PartPosition(ref, 0, 0, 0, "top", None)
        yield NotAssessed(
            ref=ref,
            reason=reason,
            footprint=spot.footprint,
            size_mm=spot.body_mm,
            out_of_scope=spot.out_of_scope,
        )


def _picture_panel(view: TemperatureView, layout: BoardLayout) -> Html:
    marks = {
        each.ref: PartMark(None, f"not assessed: {each.reason}", each.out_of_scope)
        for each in _missing(view)
    }
    for part, row in zip(view.summary.parts, parts.rows(view.summary), strict=True):
        mark = PartMark(part.damage, f"{row.package}, {row.used} of life used")
        marks |= dict.fromkeys(part.refs, mark)
    unplaced = len(marks) - len(layout.spots)
    note = f"Not drawn, for lack of a position: {counted(unplaced, 'part')}."
    return panel(
        f"Life used on {view.summary.board}",
        board_picture(layout, marks, percent),
        note=note if unplaced and layout.spots else None,
    )


def _ranking_panel(view: TemperatureView) -> Html:
    summary = view.summary
    rows = [
        _row(row, shade(part.damage, summary.damage), part.refs)
        for part, row in zip(summary.parts, parts.rows(summary), strict=True)
    ]
    folds: dict[str, Content] = {}
    if rest := rows[_ROWS_SHOWN:]:
        folds[f"{counted(len(rest), 'more kind')} of part"] = _table(rest)
    for title, listed in missing_groups(_missing(view)).items():
        folds[title] = tag("div.why", facts(listed))
    note = f"{parts.FAILS_FIRST} {parts.TIED} {parts.ONE_PART} Below each time are its p10 and p90."
    return panel(
        "Parts, worst first",
        _table(rows[:_ROWS_SHOWN]),
        [tag("details", tag("summary", title), content) for title, content in folds.items()],
        note=note,
    )


def _table(rows: list[Html]) -> Html:
    head = tag(
        "tr", (tag("th", t, scope="col") for t in ("", "Part", "Fails first", "Used", "Time left"))
    )
    return tag("table.ranking", tag("thead", head), tag("tbody", rows))


def _row(row: parts.PartRow, step: int, refs: list[str]) -> Html:
    return tag(
        "tr",
        tag("td", row.place),
        tag(
            "td",
            tag(f"i.part.shade{step}"),
            tag("b", row.refs, title=", ".join(refs)),
            tag("small", f"{row.package} · {row.basis}"),
        ),
        tag("td", row.first),
        tag("td", row.used),
        tag("td", row.left or "–", tag("small", row.bounds)),
    )


def _first_failure_panel(view: TemperatureView, width: str) -> Html:
    summary, fan, title = view.summary, view.details.fan, "Chance that a part has failed"
    if fan is None or summary.rul_days is None:
        return panel(title, tag("p.empty", CAVEATS["too_short"]), width=width)
    now, median = record_span(summary)[1], summary.rul_days.p50
    ahead = now + np.array(fan.days) * DAY_S
    chart = Chart(title, time_axis(now, ahead[-1], is_dated(summary)), linear_axis(0, 100), 170)
    chart.line(ahead, 100 * np.array(fan.failed), "risk", "any part")
    for part, failed, style in zip(summary.parts, fan.alone, _ALONE_STYLES, strict=False):
        chart.line(ahead, 100 * np.array(failed), f"thin.{style}", f"{part.refs[0][:24]} alone")
    if median < fan.days[-1]:
        chart.event(now + median * DAY_S, "median")
    note = f"{parts.scope_words(summary)}. It holds if all still work, and use goes on as recorded."
    note = crack_note(summary) or note
    return panel(title, chart.html("%"), note=note, width=width)
