"""A whole HTML document, and one channel's part of it."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from solderlife.life.summary import Summary
from solderlife.monitoring.history import AnyView, TemperatureView
from solderlife.views.html.causes import events_panel, spectrum_panel
from solderlife.views.html.charge_time import charge_time_panels
from solderlife.views.html.markup import Content, Html, join, tag
from solderlife.views.html.model_card import model_panel
from solderlife.views.html.readings import quality_panel
from solderlife.views.html.temperature import (
    consumed_panel,
    forecast_panel,
    half_cycles_panel,
    temperature_panel,
)
from solderlife.views.verdict import title_of, verdict
from solderlife.views.words import is_dated, moment

DOCTYPE = Html("<!doctype html>\n")
#: Nothing is loaded from anywhere, and no script runs unless the caller's policy adds one.
POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'"

_TEMPERATURE_PANELS = (
    temperature_panel, half_cycles_panel, forecast_panel, consumed_panel,
    spectrum_panel, events_panel, quality_panel, model_panel,
)  # fmt: skip


def _temperature_panels(view: TemperatureView) -> Content:
    panels = [draw(view) for draw in _TEMPERATURE_PANELS]
    if not view.summary.parts:
        return panels
    from solderlife.views.html.board import board_panels

    return [board_panels(view), panels]


_PANELS: dict[str, Callable[[Any], Content]] = {
    "temperature": _temperature_panels,
    "charge-time": charge_time_panels,
}


@cache
def asset(name: str) -> Html:
    return Html(Path(__file__).with_name(name).read_text("utf-8"))


def document(title: str, *body: Content, policy: str = POLICY, style: Content = None) -> bytes:
    """`style` is added to the style sheet that all pages share."""
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{title} · solderlife"),
        tag("link", rel="icon", href="data:,"),
        tag("style", asset("style.css"), style),
    )
    return join(DOCTYPE, tag("html", head, tag("body", body), lang="en")).encode()


def masthead(title: Content, aside: Content) -> Html:
    return tag("header.masthead", tag("h1", tag("b", "solderlife"), " ", title), tag("p", aside))


def heading(summary: Summary) -> Html:
    title, column = title_of(summary)
    return tag("h2", title, [" ", tag("small", column)] if column else None)


def channel_section(view: AnyView, anchor: str | None = None) -> Html:
    """The verdict first, then the pictures behind it."""
    panels = _PANELS[view.summary.kind](view) if view.summary.samples else [quality_panel(view)]
    return tag("article", _verdict_card(view.summary), tag("div.panels", panels), id=anchor)


def _verdict_card(summary: Summary) -> Html:
    said, last = verdict(summary), summary.last_time
    dated = is_dated(summary)
    figures = [
        tag("div", tag("dt", f.label), tag("dd", tag("b", f.value), tag("span", f.note)))
        for f in said.figures
    ]
    return tag(
        f"section.verdict.{said.severity}",
        tag(
            "header",
            heading(summary),
            tag(f"span.badge.{said.severity}", said.full_label),
            tag("span.note", f"as of {moment(last, dated)}{' UTC' if dated else ''}")
            if last
            else None,
        ),
        tag("p.headline", said.headline),
        tag("p.banner.critical", said.warning) if said.warning else None,
        tag("dl.figures", figures) if figures else None,
        tag("ul.caveats", (tag("li", text) for text in said.caveats)) if said.caveats else None,
    )
