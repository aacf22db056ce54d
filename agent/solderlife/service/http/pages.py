"""The live pages: all channels by urgency, and one channel's pictures."""

import base64
import hashlib
import time
from collections import Counter
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from solderlife.monitoring.alarms import SEVERITIES
from solderlife.monitoring.history import AnyView
from solderlife.service.http.stored import Snapshot
from solderlife.views.html.markup import Content, Html, tag
from solderlife.views.html.overview import overview
from solderlife.views.html.page import POLICY, asset, channel_section, document, masthead
from solderlife.views.words import counted, date_of

ROWS_PER_PAGE = 50

_SCRIPT = asset("refresh.js")
_DIGEST = base64.b64encode(hashlib.sha256(_SCRIPT.encode()).digest()).decode()
LIVE_POLICY = f"{POLICY}; script-src 'sha256-{_DIGEST}'; connect-src 'self'; form-action 'self'"


def list_page(snapshot: Snapshot, health: Mapping[str, Any], query: Mapping[str, str]) -> bytes:
    """`query` may narrow the list by `q` (part of a name) and `level`, and turn to a `page`."""
    text, level = query.get("q", "").strip(), query.get("level", "")
    named = [entry for entry in snapshot.entries if text.casefold() in entry.name.casefold()]
    chosen = [entry for entry in named if level not in SEVERITIES or entry.severity == level]
    pages = max(-(-len(chosen) // ROWS_PER_PAGE), 1)
    wanted = query.get("page", "")[:9]
    page = min(max(int(wanted), 1), pages) if wanted.isdecimal() else 1
    shown = chosen[(page - 1) * ROWS_PER_PAGE : page * ROWS_PER_PAGE]
    rows = overview(
        map(snapshot.summary, shown), lambda name: f"channel?{urlencode({'name': name})}"
    )
    nothing = "No channel matches." if snapshot.entries else "No channel has data yet."
    return _live(
        counted(len(snapshot.entries), "channel"),
        health,
        _filters(Counter(entry.severity for entry in named), text, level),
        tag("section.panel.list", rows if shown else tag("p.empty", nothing)),
        _pager(page, pages, text, level) if pages > 1 else None,
    )


def channel_page(view: AnyView, health: Mapping[str, Any]) -> bytes:
    joint = view.summary.joint
    partners = {joint.temperature_channel, joint.charge_time_channel} if joint else set()
    links = [
        tag("a", f"Same joint: {name}", href=f"channel?{urlencode({'name': name})}")
        for name in partners - {view.summary.channel}
    ]
    navigation = tag("nav", tag("a", "← All channels", href="./"), links)
    return _live(view.summary.channel, health, navigation, channel_section(view))


def missing_page(name: str, health: Mapping[str, Any]) -> bytes:
    message = tag("p.panel.empty", f"There is no channel named “{name}”.")
    return _live("Not found", health, tag("nav", tag("a", "← All channels", href="./")), message)


def _live(title: str, health: Mapping[str, Any], *content: Content) -> bytes:
    trouble = None
    if not health.get("connected", True):
        trouble = "The agent is not connected to its broker, so no samples arrive."
    elif not health.get("ok", True):
        trouble = "The agent is not healthy, so these figures may be behind. See its log."
    lost = "The agent does not answer. These figures are from the time shown below."
    return document(
        title,
        tag("p.banner.critical", lost, id="lost", role="alert", hidden=""),
        tag(
            "div",
            masthead("live", f"updated {date_of(time.time()):%Y-%m-%d %H:%M:%S} UTC"),
            tag("main", tag("p.banner.warning", trouble) if trouble else None, content),
            id="live",
        ),
        tag("script", _SCRIPT),
        policy=LIVE_POLICY,
    )


def _address(**query: str | int) -> str:
    return "./?" + urlencode({key: value for key, value in query.items() if value})


def _filters(counts: Counter[str], text: str, level: str) -> Html:
    def chip(name: str, count: int) -> Html:
        return tag(
            f"a.{name or 'all'}",
            tag("b", f"{count:,}"),
            f" {name or 'in all'}",
            href=_address(q=text, level=name),
            aria_current="true" if name == level else None,
        )

    words = {"placeholder": "Find a channel", "aria_label": "Find a channel"}
    return tag(
        "nav",
        chip("", counts.total()),
        (chip(name, counts[name]) for name in SEVERITIES if counts[name]),
        tag("form", tag("input", type="search", name="q", value=text, **words), action="./"),
    )


def _pager(page: int, pages: int, text: str, level: str) -> Html:
    def link(label: str, to: int) -> Html | None:
        return (
            tag("a", label, href=_address(q=text, level=level, page=to))
            if 0 < to <= pages
            else None
        )

    place = tag("span.note", f"page {page} of {pages}")
    return tag("nav.pages", link("← Previous", page - 1), place, link("Next →", page + 1))
