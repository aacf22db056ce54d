"""The report: one HTML file that needs nothing else, not even a script."""

import time
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path

from msgspec.structs import replace

from solderlife.core.errors import InputError
from solderlife.core.spelling import closest
from solderlife.core.version import __version__
from solderlife.core.whole_file import write_whole
from solderlife.life.summary import Summary
from solderlife.monitoring.history import AnyView
from solderlife.monitoring.judging import ranked
from solderlife.views.html.markup import tag
from solderlife.views.html.overview import overview
from solderlife.views.html.page import DOCTYPE, channel_section, document, masthead
from solderlife.views.verdict import title_of
from solderlife.views.words import counted, moment

#: Every channel gets a row; the most urgent this many also get their pictures.
MOST_PICTURED = 50


def write_report(path: str | Path, views: Iterable[AnyView], notes: Sequence[str] = ()) -> None:
    """`notes` say where the data came from and how it was read."""
    by_name = {view.summary.channel: view for view in views}
    listed = ranked(view.summary for view in by_name.values())
    write_whole(path, _report(listed, by_name.get, notes))


def write_stored_report(
    path: Path,
    summaries: Iterable[Summary],
    view_of: Callable[[str], AnyView | None],
    names: Collection[str] = (),
    notes: Sequence[str] = (),
) -> None:
    """The report of an agent's channels: those named, or else all."""
    protect(path)
    listed = ranked(summaries)
    known = [summary.channel for summary in listed]
    for name in names:
        if name not in known:
            hint = "".join(f"; did you mean {close!r}?" for close in closest(name, known))
            raise InputError(f"there is no channel named {name!r}{hint}")
    listed = [summary for summary in listed if not names or summary.channel in names]
    write_whole(path, _report(listed, view_of, notes))


def write_page(path: Path, page: bytes) -> None:
    protect(path)
    write_whole(path, page)


def protect(path: Path) -> None:
    """A slip of the hand must not replace the database or the config with a report."""
    if path.suffix.lower() not in (".html", ".htm") and path.is_file():
        with path.open("rb") as file:
            if file.read(len(DOCTYPE)) not in (b"", DOCTYPE.encode()):
                raise InputError(f"{path} exists and is not a report; it was left as it is")


def _report(
    listed: list[Summary], view_of: Callable[[str], AnyView | None], notes: Sequence[str]
) -> bytes:

    anchors, sections = {}, []
    for number, summary in enumerate(listed[:MOST_PICTURED], 1):
        if view := view_of(summary.channel):
            anchors[summary.channel] = f"#channel-{number}"
            linked = replace(view.summary, joint=summary.joint)
            sections.append(channel_section(view._replace(summary=linked), f"channel-{number}"))
    if len(listed) > len(anchors):
        notes = [*notes, f"Only the {len(anchors)} most urgent channels are pictured."]
    rows = overview(listed, anchors.get)
    source = tag("section.panel", tag("h3", "Source"), tag("ul", (tag("li", n) for n in notes)))
    title = title_of(listed[0])[0] if len(listed) == 1 else counted(len(listed), "channel")
    return document(
        title,
        masthead("solder-joint life report", f"written {moment(time.time())} UTC"),
        tag(
            "main",
            None if listed else tag("p.panel.empty", "No channel has data yet."),
            tag("section.panel.list", rows) if len(listed) > 1 else None,
            sections,
            source if notes else None,
        ),
        tag("footer", f"solderlife {__version__}. Times are UTC."),
    )
