"""A report's account of its inputs."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from solderlife.core.series import extremes
from solderlife.core.version import __version__
from solderlife.life.parts.board import Board, ref_order
from solderlife.life.plan.assessment import Assessment
from solderlife.life.plan.use import CycleLine, LogLine, Recording
from solderlife.views.html.axes import linear_axis
from solderlife.views.html.chart import Chart
from solderlife.views.html.markup import Content, Html, facts, table, tag
from solderlife.views.html.readings import whole_time
from solderlife.views.plan.panels import block, note
from solderlife.views.plan.parts import heat_words
from solderlife.views.plan.sources import InputFile, Sources
from solderlife.views.plan.use import lines_section, log_facts
from solderlife.views.words import counted

#: A log is drawn by the lowest and the highest reading of so many runs of samples.
_DRAWN_RUNS = 500


def files_block(sources: Sources) -> Html:
    rows: list[tuple[str, Content]] = [(each.role, _file_words(each)) for each in sources.files]
    rows += [("Command", tag("code", sources.command)), ("Version", f"solderlife {__version__}")]
    return block("Inputs: files and flags", facts(rows))


def _file_words(file: InputFile) -> Content:
    if file.size is None:
        return f"{file.name} (a pipe, which has no checksum)"
    return [f"{file.name}, {counted(file.size, 'byte')}", tag("small", f"SHA-256 {file.sha256}")]


def use_block(plan: Assessment) -> Html:
    use, shown = plan.use, list[Content]()
    if use.kind == "log":
        shown += [facts(log_facts(use.recordings[0])), _log_chart(use.recordings[0])]
    else:
        _, sentences, (head, *rows) = lines_section(plan)
        shown += [table(head, rows, stacks=True), note(*sentences)]
        shown.append(facts(each for line in use.lines for each in _line_facts(line)))
    return block("Inputs: the use", shown, note(*use.notes) if use.notes else None)


def _line_facts(line: CycleLine | LogLine) -> Iterator[tuple[str, str]]:
    if isinstance(line, LogLine):
        yield line.name, " ".join(f"{name}: {x}." for name, x in log_facts(line.recording))
    elif line.signals:
        yield line.name, ", ".join(f"{name} is {value:g}" for name, value in line.signals.items())


def _log_chart(log: Recording) -> Html:
    starts = np.arange(0, len(log.times), max(len(log.times) // _DRAWN_RUNS, 1))
    times, celsius = extremes(log.times, log.celsius, starts)
    y = linear_axis(float(celsius.min()), float(celsius.max()))
    chart = Chart("The log's temperature", whole_time(log.summary), y, height=110)
    chart.record(times, celsius, "reading", [])
    return chart.html("°C")


def board_facts(board: Board) -> list[tuple[str, str | None]]:
    mounting = board.mounting

    def marked(key: str, words: str) -> str:
        return f"{words} (guessed)" if key in board.assumed else words

    heated: dict[str, list[str]] = defaultdict(list)
    for placed in sorted(board.parts, key=lambda each: ref_order(each.ref)):
        if heat := heat_words(board, placed):
            heated[heat].append(placed.ref)
    heats = (
        f"Every part {heat}." if len(refs) == len(board.parts) else f"{', '.join(refs)}: {heat}."
        for heat, refs in heated.items()
    )
    left_out = (
        f"{cause.capitalize()}: {', '.join(sorted(refs, key=ref_order))}."
        for cause, refs in board.left_out.items()
    )
    return [
        ("Variant", board.variant),
        ("Core", marked("core", "FR-4" if mounting.core == "fr4" else mounting.core)),
        ("Thickness", marked("thickness_mm", f"{mounting.thickness_mm:.3g} mm")),
        ("Expansion", marked("cte_ppm_per_k", f"{mounting.expansion_ppm:.3g} ppm/K")),
        ("Modulus", marked("modulus_gpa", f"{mounting.stiffness_gpa:.3g} GPa")),
        ("Alloy", marked("alloy", mounting.alloy)),
        ("Heat", " ".join(heats) or "None is stated. Every joint has the use's temperature."),
        ("Left out", " ".join(left_out) or None),
    ]
