"""The report of `solderlife board`: the picture of a board beside its parts' lives."""

from pathlib import Path

from solderlife.core.version import __version__
from solderlife.life.board.chamber_lives import ChamberLives
from solderlife.life.board.layout import BoardLayout
from solderlife.views.html.board_picture import PartMark, board_picture
from solderlife.views.html.markup import Html, facts, panel, table, tag
from solderlife.views.html.page import document, masthead
from solderlife.views.html.report import write_page
from solderlife.views.missing_parts import missing_groups
from solderlife.views.part_lives import (
    HEADINGS,
    headline,
    kind_words,
    notes,
    rows,
)
from solderlife.views.words import cycle_words


def write_lives_report(path: Path, lives: ChamberLives) -> None:
    panels = [
        panel("Cycles to failure", tag("p", headline(lives)), chamber_picture(lives), width="full")
    ]
    if lives.kinds:
        listed = table(HEADINGS, rows(lives), stacks=True)
        panels.append(panel("Shortest life first", listed, width="full"))
    for title, missing in missing_groups(lives.not_assessed).items():
        panels.append(panel(title, facts(missing), width="full"))
    panels.append(panel("Notes", tag("ul", (tag("li", n) for n in notes(lives))), width="full"))
    page = document(
        lives.board.name,
        masthead(lives.board.name, "lives in −40/125 °C cycles"),
        tag("main", tag("div.panels", panels)),
        tag("footer", f"solderlife {__version__}."),
    )
    write_page(path, page)


def chamber_picture(lives: ChamberLives) -> Html:
    marks = {
        each.ref: PartMark(
            None, f"{each.footprint}: {each.reason}".removeprefix(": "), each.out_of_scope
        )
        for each in lives.not_assessed
    } | {
        ref: PartMark(1 / life.cycles, f"{kind_words(life)}, {cycle_words(life.cycles)} cycles")
        for life in lives.kinds
        for ref in life.refs
    }
    return board_picture(BoardLayout.of(lives.board), marks, lambda damage: cycle_words(1 / damage))
