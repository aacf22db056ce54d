"""Where the damage came from: by range and mean temperature, and the worst events."""

from collections.abc import Iterable

from solderlife.life.temperature.fatigue.spectrum import MEAN_EDGES_C, RANGE_EDGES_K
from solderlife.monitoring.history import TemperatureView
from solderlife.views.html.markup import Html, panel, table, tag
from solderlife.views.words import (
    counted,
    degrees,
    duration,
    is_dated,
    moment,
    number,
    percent,
)

_SHADES = 6
#: With more columns than this, a cell is too narrow for its figure on a phone.
_ROOMY_COLUMNS = 9


def spectrum_panel(view: TemperatureView) -> Html:
    title = f"Damage by range and mean temperature{_whose(view)}"
    cells = view.details.spectrum.by_edges()
    total = sum(damage for _, damage in cells.values())
    if not total > 0:
        return panel(title, tag("p.empty", "No damage yet."))
    most = max(damage for _, damage in cells.values())
    ranges = _span(RANGE_EDGES_K, (low for low, _ in cells))
    means = _span(MEAN_EDGES_C, (low for _, low in cells))
    rows = [
        tag(
            "tr",
            tag("th", _bin(RANGE_EDGES_K, range_k), scope="row"),
            (_cell(range_k, mean_c, cells.get((range_k, mean_c)), total, most) for mean_c in means),
        )
        for range_k in reversed(ranges)
    ]
    edges = [tag("th", tag("span", _edge(low))) for low in means[:-1]]
    last = MEAN_EDGES_C[MEAN_EDGES_C.index(means[-1]) + 1]
    edges.append(tag("th", tag("span", _edge(means[-1])), tag("b", _edge(last))))
    grid = tag(
        "table.heat.dense" if len(means) > _ROOMY_COLUMNS else "table.heat",
        tag("caption", "range, K"),
        tag("tbody", rows),
        tag("tfoot", tag("tr", tag("th"), edges)),
    )
    note = "Per cent of the recorded damage, after rainflow pairing. A dot is under 0.5 %."
    return panel(title, grid, tag("p.axis", "mean temperature, °C"), note=note)


def events_panel(view: TemperatureView) -> Html:
    title, dated = f"Most damaging events{_whose(view)}", is_dated(view.summary)
    rows = [
        (
            moment(leg.start_time, dated),
            f"{degrees(leg.from_c)} {'⇄' if halves == 2 else '→'} " + degrees(leg.to_c),
            duration(leg.end_time - leg.start_time),
            percent(halves * leg.damage),
        )
        for leg, halves in view.details.spectrum.events
        if leg.damage > 0
    ]
    if not rows:
        return panel(title, tag("p.empty", "No damage yet."))
    note = "⇄ is a whole cycle, → a half. Smaller swings within are not included."
    last = "Share of wear" if view.summary.parts else "Life used"
    return panel(title, table(("Start", "Swing, °C", "Took", last), rows), note=note)


def _span(edges: tuple[int, ...], lows: Iterable[int]) -> list[int]:
    """The lower edges of the bins from the first that was hit to the last."""
    hit = set(lows)
    return [edge for edge in edges if min(hit) <= edge <= max(hit)]


def _edge(value: int) -> str:
    """The outermost edges of the means are no limits."""
    return "…" if value in (MEAN_EDGES_C[0], MEAN_EDGES_C[-1]) else str(value).replace("-", "−")


def _bin(edges: tuple[int, ...], low: int) -> str:
    """The outermost bins are open."""
    high = edges[edges.index(low) + 1]
    if high == edges[-1]:
        return f"over {low}"
    return f"under {_edge(high)}" if low == edges[0] else f"{_edge(low)} to {_edge(high)}"


def _cell(
    low_k: int, low_c: int, cell: tuple[int, float] | None, total: float, most: float
) -> Html:
    if cell is None:
        return tag("td")
    half_cycles, damage = cell
    share = damage / total
    shade = round((_SHADES - 1) * max(damage / most, 0) ** 0.5)
    range_k, mean_c = _bin(RANGE_EDGES_K, low_k), _bin(MEAN_EDGES_C, low_c)
    count = counted(half_cycles, "half-cycle")
    tip = f"{count} of {range_k} K, mean {mean_c} °C: {percent(share)} of the damage"
    text = number(round(100 * share), 1) if share > 0.005 else "·"
    return tag(f"td.shade{shade}", tag("span", text), title=tip)


def _whose(view: TemperatureView) -> str:
    return f" of {view.details.heated}" if view.details.heated else ""
