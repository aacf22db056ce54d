"""Shows the demo: a live panel on a terminal, and a line for each half year anywhere else."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from rich.console import Console, Group
from rich.live import Live
from rich.panel import Panel
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from solderlife.cli.demo.play import DAYS, Play
from solderlife.cli.demo.tram import START_TIME
from solderlife.core.series import DAY_S, YEAR_S, Floats
from solderlife.life.forecast import span_words
from solderlife.life.summary import ChargeTimeSummary, TemperatureSummary
from solderlife.monitoring.alarms import Alarm
from solderlife.views import parts
from solderlife.views.tables import parts_lines
from solderlife.views.words import date_of, number, seconds_of

INTRODUCTION = (
    "Five generated years of a board in a tram's roof inverter, with a BGA, a QFN and a 2512, and "
    "the simulated charging times of a test joint that cracks. The data is made up; the agent, its "
    "models and the MQTT broker are real."
)
_STAGES = {
    "learning": "cyan",
    "strain_accumulation": "green",
    "crack_propagation": "yellow",
    "failure": "red",
}
_ALARM_COLOURS = {"ok": "green", "warning": "yellow", "critical": "red"}
_BLOCKS = "▁▂▃▄▅▆▇█"
_LABEL_WIDTH = 12


@contextmanager
def showing() -> Iterator[Callable[[Play], None]]:
    console = Console(highlight=False)
    console.print(INTRODUCTION, end="\n\n", width=min(console.width, 100))
    if not console.is_interactive or not console.encoding.startswith("utf"):
        yield _Lines().show
        return
    with Live(console=console, auto_refresh=False) as live:
        yield _LivePanel(live, min(console.width, 100)).show


def closing_words(play: Play) -> str:
    """The generator knows when the crack began, which the agent had to find out."""
    board, joint = play.board, play.watched
    assert board and joint
    found, true = joint.crack_initiation_time, play.joint.crack_time
    assert true is not None
    dated = f"dated it {_day(seconds_of(found))}" if found else "did not find it"
    ranking = "".join(f"  {line}\n" for line in parts_lines(board))
    return (
        f"\nAfter five years ({parts.scope_words(board)}):\n{ranking}\n"
        f"Life left {100 * board.rul:.0f} % on {board.worst_part}; "
        f"test joint: {_stage(joint)}.\n"
        f"The generator began the crack on {_day(true)}; the agent {dated}.\n"
        "Next, try a log of your own: solderlife replay LOG.csv --board FILE --report report.html"
    )


class _Lines:
    def __init__(self) -> None:
        self._next_time = START_TIME + YEAR_S / 2
        self._alarms = 0

    def show(self, play: Play) -> None:
        if play.now >= self._next_time and (board := play.board) and play.watched:
            self._next_time = play.now + YEAR_S / 2 - (play.now - START_TIME) % (YEAR_S / 2)
            stage = _stage(play.watched)
            print(
                f"{_day(play.now)}  life left {100 * board.rul:5.1f} %, "
                f"worst part {board.worst_part}; test joint: {stage}",
                flush=True,
            )
        for alarm in play.alarms[self._alarms :]:
            print(f"  {_alarm_words(*alarm)}", flush=True)
        self._alarms = len(play.alarms)


class _LivePanel:
    def __init__(self, live: Live, width: int) -> None:
        self._live, self._width = live, width
        self._cells = max(10, width - _LABEL_WIDTH - 5)
        self._drawn: object = None
        #: The charge-time channel's PCMD and stage, for each cell of the mission's length.
        self._history: list[tuple[float, str]] = []

    def show(self, play: Play) -> None:
        joint = play.watched
        if joint and joint.last_time:
            elapsed_s = seconds_of(joint.last_time) - START_TIME
            reached = math.ceil(self._cells * elapsed_s / (DAYS * DAY_S))
            latest = (joint.pcmd or 0.0, joint.stage)
            # Between two states the earlier one stands.
            held = self._history[-1:] or [latest]
            self._history += held * (max(reached, 1) - len(self._history))
            self._history[-1] = latest
        if (shown := (play.board, play.watched, len(play.alarms))) != self._drawn:
            self._drawn = shown
            self._draw(play)

    def _draw(self, play: Play) -> None:
        grid = Table.grid(padding=(0, 1))
        grid.add_column(width=_LABEL_WIDTH, style="bold")
        grid.add_column(width=self._cells, no_wrap=True)
        if play.now > START_TIME and play.board and play.watched:
            self._board_rows(grid, play, play.board)
            self._joint_rows(grid, play.watched)
        else:
            grid.add_row("", "Starting the agent ...")
        standing = dict(play.alarms).items()
        alarms = [Text(_alarm_words(name, a), _ALARM_COLOURS[a.level]) for name, a in standing]
        title = f"solderlife: generated data, live over MQTT on {play.address}"
        body = Group(grid, *([Text(), *alarms] if alarms else []))
        self._live.update(Panel(body, title=title, width=self._width), refresh=True)

    def _board_rows(self, grid: Table, play: Play, board: TemperatureSummary) -> None:
        recent_c = play.recent_c(days=3)
        counts = f"{board.samples:,} samples, {board.half_cycles:,} half-cycles"
        grid.add_row("Mission", f"{_day(play.now)}   {counts}")
        grid.add_row("Board", f"{recent_c.min():.0f} to {recent_c.max():.0f} °C in three days")
        grid.add_row("", Text(_sparkline(recent_c, self._cells), "cyan"))
        grid.add_row()
        colour = _ALARM_COLOURS[board.alarm or "ok"]
        for part, row in zip(board.parts, parts.rows(board), strict=True):
            left = max(1 - part.damage, 0.0)
            shade = colour if part.rank == 1 else "green"
            words = Text(f"{100 * left:.1f} % of life left", f"bold {shade}")
            grid.add_row(row.refs, Text.assemble(words, f"   {row.package}"))
            grid.add_row("", ProgressBar(1.0, left, complete_style=shade, finished_style=shade))
        forecast = "not known yet"
        if any(seen.state == "failed" for seen in board.watched):
            forecast = "the test joint has failed"
        elif days := board.rul_days:
            early, median, late = map(span_words, (days.p10, days.p50, days.p90))
            forecast = f"in {median} (p10 {early}, p90 {late})"
        grid.add_row("First fails", forecast)
        grid.add_row()

    def _joint_rows(self, grid: Table, joint: ChargeTimeSummary) -> None:
        stage = Text(_stage(joint), f"bold {_STAGES[joint.stage]}")
        pcmd = "" if joint.pcmd is None else f"   PCMD {number(joint.pcmd)}"
        grid.add_row("Test joint", Text.assemble(stage, pcmd))
        # Two blocks a decade, from a healthy PCMD of 1.
        blocks = [(_block(2 * math.log10(max(p, 1))), _STAGES[s]) for p, s in self._history]
        grid.add_row("", Text.assemble(*blocks))


def _sparkline(values_c: Floats, cells: int) -> str:
    """On a fixed scale of 0 to 110 °C, so that the seasons show."""
    picked = values_c[np.linspace(0, len(values_c) - 1, cells).astype(int)]
    return "".join(_block(value / 110 * len(_BLOCKS)) for value in picked.tolist())


def _block(height: float) -> str:
    return _BLOCKS[min(max(int(height), 0), len(_BLOCKS) - 1)]


def _stage(joint: ChargeTimeSummary) -> str:
    return joint.stage.replace("_", " ")


def _alarm_words(channel: str, alarm: Alarm) -> str:
    return f"{alarm.level} for {channel}: {alarm.message}"


def _day(seconds: float) -> str:
    return f"{date_of(seconds):%Y-%m-%d}"
