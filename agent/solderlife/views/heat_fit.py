"""A fitted [[heat]] table, and how well it fits: as text, as JSON and as a page."""

import json
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
import numpy as np

from solderlife.core.series import extremes
from solderlife.core.version import __version__
from solderlife.core.whole_file import write_whole
from solderlife.life.board.heating.fit import HeatFit, HeatLog
from solderlife.views.html.axes import linear_axis, time_axis
from solderlife.views.html.chart import Chart
from solderlife.views.html.markup import Html, panel, table, tag
from solderlife.views.html.page import document, masthead
from solderlife.views.html.report import protect
from solderlife.views.tables import aligned
from solderlife.views.words import moment, number, visible

#: A fit is doubted if it explains less than this, or if its damage is off by more than that factor.
_LEAST_EXPLAINED, _MOST_DAMAGE_FACTOR = 0.8, 1.3
_LOAD_BANDS, _CHART_RUNS = 5, 600
_UNSETTLED = {
    "exponent": "The log does not settle `exponent`: it needs loads of several sizes. For a "
    "current, give --exponent 2. For a power, give --exponent 1.",
    "time_constant_s": "The log does not settle `time_constant_s`. It needs steps of the load, "
    "with samples that are closer together than the time constant.",
}


class FitResult(NamedTuple):
    log: HeatLog
    fit: HeatFit
    #: The damage along the fitted temperature over that along the measured one, for one joint.
    damage_ratio: float | None
    refs: Sequence[str]


def fit_document(result: FitResult) -> dict[str, Any]:
    fit = result.fit
    keys = msgspec.structs.asdict(fit.source)
    return {key: value for key, value in keys.items() if value is not None} | {
        "offset_k": fit.offset_k,
        "samples": int(result.log.usable.sum()),
        "error_k": fit.error_k,
        "explained": fit.explained,
        "damage_ratio": result.damage_ratio,
        "unsettled": fit.unsettled,
        "caveats": _caveats(result),
    }


def fit_text(result: FitResult) -> str:
    lines = [*_sentences(result), *(f"! {each}" for each in _caveats(result)), ""]
    lines += ["  " + "".join(row) for row in aligned(_bands(result))]
    return "\n".join(map(visible, [*lines, "", "For board.toml:", "", *_toml(result), ""]))


def write_fit_report(path: Path, result: FitResult, notes: Sequence[str]) -> None:
    protect(path)
    head, *rows = _bands(result)
    said = tag("div.sentences", (tag("p", each) for each in _sentences(result) + _caveats(result)))
    panels = [
        panel("The part's temperature", _chart(result), said, width="full"),
        panel("By size of the load", table(head, rows)),
        panel("For board.toml", (tag("div", tag("code", line)) for line in _toml(result))),
        panel("Source", tag("ul", (tag("li", note) for note in notes)), width="full"),
    ]
    page = document(
        f"heat from {result.fit.source.load}",
        masthead("fit of heat", f"written {moment(time.time())} UTC"),
        tag("main", tag("div.panels", panels)),
        tag("footer", f"solderlife {__version__}."),
    )
    write_whole(path, page)


def _sentences(result: FitResult) -> list[str]:
    fit, source = result.fit, result.fit.source
    said = [
        f"At a load of {source.at_load:g}, the part rises by {source.rise_k:g} K. The exponent is "
        f"{source.exponent:g}, and the time constant {source.time_constant_s:g} s.",
        f"The fit is off by {fit.error_k:.2f} K (root mean square) in {result.log.usable.sum():,} "
        f"rows. It explains {100 * fit.explained:.1f} % of the part's distance from the sensor.",
    ]
    if result.damage_ratio is not None:
        said.append(f"It gives {result.damage_ratio:.2f} times the damage of the measured curve.")
    return said


def _caveats(result: FitResult) -> list[str]:
    found, ratio = [_UNSETTLED[key] for key in result.fit.unsettled], result.damage_ratio or 1.0
    if result.fit.explained < _LEAST_EXPLAINED or max(ratio, 1 / ratio) > _MOST_DAMAGE_FACTOR:
        found.append(
            "The fit is poor. Something else may heat or cool the part, such as a fan. If the "
            "thermocouple can stay, use it as the `sensor` of the [[heat]] table."
        )
    return found


def _bands(result: FitResult) -> list[list[str]]:
    """The mean distance from the sensor, in equal bands of the load."""
    log = result.log
    sizes, sensor_c = np.abs(log.load[log.usable]), log.sensor_c[log.usable]
    measured_k, fitted_k = (
        each[log.usable] - sensor_c for each in (log.part_c, result.fit.fitted_c)
    )
    width = float(sizes.max()) / _LOAD_BANDS
    bands = np.minimum(sizes // width, _LOAD_BANDS - 1)
    rows = [["Load", "Rows", "Measured rise", "Fitted rise"]]
    for band in np.unique(bands).tolist():
        own, span = bands == band, f"{number(band * width, 3)} to {number((band + 1) * width, 3)}"
        rises = (f"{each[own].mean():.1f} K" for each in (measured_k, fitted_k))
        rows.append([span, f"{own.sum():,}", *rises])
    return rows


def _toml(result: FitResult) -> list[str]:
    keys = {"refs": [*result.refs]} | msgspec.structs.asdict(result.fit.source)
    given = ((key, value) for key, value in keys.items() if value is not None)
    lines = ["[[heat]]", *(f"{k} = {json.dumps(v, ensure_ascii=False)}" for k, v in given)]
    if not result.refs:
        lines[1] += "  # name the parts here"
    if result.fit.offset_k:
        lines.append(f"# and in the [[part]] of each: offset_k = {result.fit.offset_k:g}")
    return lines


def _chart(result: FitResult) -> Html:
    log = result.log
    times = log.times[log.usable]
    starts = np.arange(0, len(times), max(len(times) // _CHART_RUNS, 1))
    curves = {"measured": log.part_c, "fitted": result.fit.fitted_c, "sensor": log.sensor_c}
    points = {name: extremes(times, each[log.usable], starts) for name, each in curves.items()}
    values = np.concatenate([celsius for _, celsius in points.values()])
    x = time_axis(float(times[0]), float(times[-1]), bool(times[0] > 1e8))
    y = linear_axis(float(values.min()), float(values.max()))
    chart = Chart("The part's measured and fitted temperature", x, y, height=280)
    for name, style in ("sensor", "limit"), ("measured", "reading"), ("fitted", "hot.thin"):
        chart.line(*points[name], style, name)
    return chart.html("°C")
