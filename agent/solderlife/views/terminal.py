"""The verdict as text, for `replay` and `status`."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from textwrap import fill

from rich.console import Console
from rich.text import Text

from solderlife.life.summary import Summary, TemperatureSummary
from solderlife.monitoring.judging import ranked
from solderlife.views.parts import scope_words
from solderlife.views.tables import aligned, channel_rows, parts_lines
from solderlife.views.verdict import title_of, verdict
from solderlife.views.words import (
    counted,
    is_dated,
    moment,
    number,
    range_words,
    visible,
)

#: More channels than this get a row each, and no table of their parts.
MOST_IN_FULL = 8
COLOURS = {
    "critical": "bold red",
    "warning": "bold yellow",
    "unknown": "bold",
    "good": "bold green",
}
_PLAIN = str.maketrans({"−": "-", "°": "", "·": "-", "…": "~"})


def print_channels(summaries: Iterable[Summary], in_full: bool | None = None) -> None:
    """Most urgent first: each with its figures and caveats, or in a table. Many get the table."""
    listed = ranked(summaries)
    console = Console(highlight=False, soft_wrap=True)
    width = min(console.width, 100) if console.is_terminal else 100
    if in_full is None:
        in_full = len(listed) <= MOST_IN_FULL
    for line in (_in_full if in_full else _in_table)(listed, width):
        console.print(line)


def _in_full(summaries: list[Summary], width: int) -> Iterator[Text]:
    if not summaries:
        yield text_of("No channel has data yet.")
    for place, summary in enumerate(summaries):
        said = verdict(summary)
        label = text_of(said.full_label, COLOURS[said.severity])
        yield Text.assemble("\n" if place else "", heading(summary), ": ", label, _as_of(summary))
        yield wrapped("  ", said.headline, width)
        if said.warning:
            yield wrapped("  ", said.warning, width, "bold red")
        rows = [(f.label, f"{f.value} ({f.note})" if f.note else f.value) for f in said.figures]
        rows += _record(summary)
        label_width = max((len(name) for name, _ in rows), default=0)
        for name, value in rows:
            yield wrapped(f"    {name:{label_width}}  ", value, width)
        if isinstance(summary, TemperatureSummary) and summary.parts and summary.samples:
            yield from (
                text_of(line) for line in ["", *(f"  {p}" for p in parts_lines(summary)), ""]
            )
        for caveat in said.caveats:
            yield wrapped("  ! ", caveat, width, "yellow")


def _in_table(summaries: list[Summary], width: int) -> Iterator[Text]:
    """Each warning and caveat stands once, with the channels that it is about."""
    verdicts = [verdict(summary) for summary in summaries]
    few = len(summaries) <= MOST_IN_FULL
    if not few:
        labels = Counter(said.label for said in verdicts)
        tally = ", ".join(f"{count:,} {label.lower()}" for label, count in labels.items())
        yield wrapped("", f"{counted(len(summaries), 'channel')}: {tally}.", width, "bold")
    head, *rows = aligned(channel_rows(summaries, verdicts))
    yield text_of("".join(head), "bold")
    about: dict[tuple[str, str], list[str]] = {}
    for (name, label, *rest), summary, said in zip(rows, summaries, verdicts, strict=True):
        yield Text.assemble(text_of(name), (label, COLOURS[said.severity]), text_of("".join(rest)))
        remarks = [("bold red", said.warning)] if said.warning else []
        for remark in remarks + [("yellow", caveat) for caveat in said.caveats]:
            about.setdefault(remark, []).append(summary.channel)
    for summary in summaries:
        if few and isinstance(summary, TemperatureSummary) and summary.parts and summary.samples:
            yield Text.assemble("\n", text_of(f"{summary.channel}: {scope_words(summary)}", "bold"))
            yield from map(text_of, parts_lines(summary))
    if about:
        yield Text()
    for (style, words), names in sorted(about.items(), key=lambda item: item[0][0] == "yellow"):
        most = 2 * len(names) > len(summaries) and not few
        whose = counted(len(names), "channel") if most else ", ".join(names)
        yield wrapped("! ", f"{whose}: {words}", width, style)


def _as_of(summary: Summary) -> str:
    """Every time ahead counts from the last sample, which in a log may be years ago."""
    return f", as of {summary.last_time!s:.10}" if summary.samples and is_dated(summary) else ""


def _record(summary: Summary) -> list[tuple[str, str]]:
    if not summary.samples:
        return []
    dated = is_dated(summary)
    first, last = moment(summary.first_time, dated), moment(summary.last_time, dated)
    rows = [("Samples", f"{summary.samples:,}, {first} to {last}{' UTC' if dated else ''}")]
    if isinstance(summary, TemperatureSummary):
        span = range_words(summary)
        rows.append(("Temperature", f"{span}, {counted(summary.half_cycles, 'half-cycle')}"))
        paired, unpaired, creep = (
            number(x, 3) for x in (summary.damage, summary.damage_sequential, summary.creep_strain)
        )
        aside = f" (sequential sum {unpaired})" if unpaired != paired else ""
        rows.append(("Damage", f"{paired}{aside}, creep strain {creep}"))
        if summary.parts:
            rows.append(("Board", f"{summary.board}: {scope_words(summary)}"))
        else:
            rows.append(("Model", summary.model))
    return rows


def heading(summary: Summary) -> Text:
    title, column = title_of(summary)
    return Text.assemble(text_of(title, "bold"), text_of(f" ({column})" if column else ""))


def wrapped(lead: str, words: str, width: int, style: str = "") -> Text:
    room, indent = max(width, len(lead) + 20), " " * len(lead)
    # A figure stays on one line with its per cent sign.
    words = visible(words).replace(" %", "\0%")
    lines = fill(words, room, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False)
    lines = lines.replace("\0", " ")
    return Text("\n").join(text_of(line, style) for line in lines.split("\n"))


def text_of(words: str, style: str = "") -> Text:
    """Never read as markup, and writable in the terminal's encoding."""
    words, encoding = visible(words), getattr(sys.stdout, "encoding", None) or "utf-8"
    if not encoding.lower().startswith("utf"):
        words = words.translate(_PLAIN).encode(encoding, "backslashreplace").decode(encoding)
    return Text(words, style)
