"""A board's parts by their life in a chamber: as data, as rows of words, and in the terminal."""

from collections.abc import Iterable
from pathlib import Path
from textwrap import fill
from typing import Any

import msgspec

from solderlife.life.board.chamber_lives import ChamberLives, KindLife
from solderlife.life.parts.board import PlacedPart, ref_order
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.network import TAB_FIRST
from solderlife.life.temperature.model.card import MIRRORED, OUT_OF_RANGE, STAND_IN, Card
from solderlife.views.first_failure import (
    Candidate,
    first_failure_notes,
    first_failure_words,
    likeliest,
)
from solderlife.views.missing_parts import missing_groups
from solderlife.views.words import counted, cycle_words, share_words, visible

HEADINGS = ("part", "references", "rank", "fails first", "cycles", "10 to 90 %", "guessed")
#: Guesses at what the part is. Its inside is guessed for nearly all, and is mentioned once.
_OUTER_KEYS = ("family", "kind", "body_mm", "pins", "pitch_mm", "rows", "grid")
_MODELLING = {
    STAND_IN: "no family describes these parts exactly. Each is modelled as the nearest one, with "
    "wider bounds.",
    OUT_OF_RANGE: "a size is a little outside the model's range, so the bounds are wider.",
    MIRRORED: "a like part is straight behind each, on the other side. That divides life by up to "
    "2.4. If this is wrong, set `mirrored = false`.",
}
_MOST_REFS, _WIDTH = 4, 100
_PLAIN = str.maketrans({"−": "-", "°": "", "×": "x"})


def document(lives: ChamberLives) -> dict[str, Any]:
    board = lives.board
    return {
        "name": board.name,
        **msgspec.structs.asdict(board.mounting),
        **_of_metal_core(board.mounting),
        "assumed": board.assumed,
        "variant": board.variant,
        "notes": board.notes,
        "extent_mm": board.extent,
        "y_down": board.y_down,
        "likeliest_part": likeliest(_candidates(lives)).refs[0] if lives.kinds else None,
        "parts": [_entry(placed, life) for life in lives.kinds for placed in life.parts],
        "not_assessed": lives.not_assessed,
        "left_out": board.left_out,
    }


def _of_metal_core(mounting: Mounting) -> dict[str, float]:
    """The figures that such a core stands for. Those of FR-4 stay null unless they are stated."""
    figures = {"cte_ppm_per_k": mounting.expansion_ppm, "modulus_gpa": mounting.stiffness_gpa}
    return {} if mounting.core == "fr4" else figures


def _entry(placed: PlacedPart, life: KindLife) -> dict[str, Any]:
    part = placed.part
    own = isinstance(part, Path)
    keys = {} if isinstance(part, Path) else msgspec.to_builtins(part)
    return {
        "ref": placed.ref,
        "footprint": placed.footprint,
        "family": keys.get("family"),
        "pins": placed.pins,
        "pitch_mm": keys.get("pitch_mm"),
        "body_mm": None if own else keys["body_mm"][:2],
        "height_mm": None if own else keys["body_mm"][2],
        **{key: getattr(placed, key) for key in ("x_mm", "y_mm", "rotation", "side")},
        "cycles": life.cycles,
        "cycles_bounds": life.bounds,
        "rank": life.rank,
        "first_failure_share": life.first_failure_share / len(life.parts),
        "basis": life.card.basis,
        "assumed": placed.assumed,
        "mirrored": MIRRORED in life.card.unknowns,
        "alternative": life.card.alternative,
        "model": str(part) if own else None,
        "modelled_as": keys or None,
    }


def _candidates(lives: ChamberLives) -> list[Candidate]:
    return [Candidate(k.refs, k.first_failure_share, k.card.alternative) for k in lives.kinds]


def headline(lives: ChamberLives) -> str:
    count, missing = sum(len(kind.parts) for kind in lives.kinds), len(lives.not_assessed)
    apart = sum(each.out_of_scope for each in lives.not_assessed)
    if not count:
        return f"No part could be assessed, of {missing:,}."
    weakest = lives.kinds[0]
    said = [
        first_failure_words(_candidates(lives)),
        f"{weakest.refs[0]} has the shortest life of {counted(count, 'part')}: "
        f"{cycle_words(weakest.cycles)} cycles.",
        f"{counted(missing - apart, 'more part')} could not be assessed."
        if missing > apart
        else "",
        f"{counted(apart, 'part')} {'is' if apart == 1 else 'are'} outside the scope."
        if apart
        else "",
    ]
    return " ".join(filter(None, said))


def rows(lives: ChamberLives) -> list[tuple[str, ...]]:
    """One for each kind of part, under `HEADINGS`."""
    return [
        (
            kind_words(life),
            refs(life.refs),
            str(life.rank),
            share_words(life.first_failure_share),
            cycle_words(life.cycles),
            " to ".join(dict.fromkeys(map(cycle_words, life.bounds))),
            ", ".join(key for key in _OUTER_KEYS if any(key in p.assumed for p in life.parts)),
        )
        for life in lives.kinds
    ]


def notes(lives: ChamberLives) -> list[str]:
    board, mounting = lives.board, lives.board.mounting
    guess = {key: " (guessed)" if key in board.assumed else "" for key in ("thickness_mm", "alloy")}
    said = first_failure_notes(_candidates(lives)) if lives.kinds else []
    core = "" if mounting.core == "fr4" else f" with a core of {mounting.core}"
    said.append(
        f"Board: {mounting.thickness_mm:.3g} mm{guess['thickness_mm']}{core}, soldered with "
        f"{mounting.alloy}{guess['alloy']}."
    )
    said += board.notes
    if any(each.out_of_scope for each in lives.not_assessed):
        said.append(
            "Connectors, switches, shields and through-hole parts are outside the scope. "
            "Their joints are in no figure."
        )
    if board.left_out:
        counts = (f"{len(names):,} {cause}" for cause, names in board.left_out.items())
        said.append(f"Left out: {'; '.join(counts)}.")
    if lives.kinds:
        said.append(
            "Cycles are of −40/125 °C (5 K/min, 30 min dwells), until 63 % of such parts have a "
            "failed joint. Parts of one rank have about the same life."
        )
        said.append(
            '"Fails first" is the chance that the first failure in that test is such a part. '
            "In service another part may lead: `replay` and `plan` rank them under your log."
        )
    if any(set(placed.assumed).difference(_OUTER_KEYS) for placed in board.parts):
        said.append("Sizes that no footprint tells, such as a die's, are usual values.")
    if any((each.offset_k, each.gain) != (0, 1) for each in board.parts):
        said.append("`offset_k` and `gain` play no part in a chamber; `replay --board` uses them.")
    if earlier := [placed.ref for placed in board.parts if placed.earlier_law]:
        said.append(f"{refs(earlier)}: their [[calibration]] keeps them on the earlier life law.")
    said += _modelling_notes(lives)
    if simulated := sum(len(k.parts) for k in lives.kinds if k.card.basis == "simulation"):
        said.append(
            f"Simulation only: {counted(simulated, 'part')}. No measured life of such a part "
            "stands behind the figure."
        )
    if not all(life.card.calibrated for life in lives.kinds):
        said.append(
            "Not every model is calibrated: `solderlife-train calibrate` takes a life test."
        )
    return said


def _modelling_notes(lives: ChamberLives) -> list[str]:
    """One for each way in which some parts are modelled that a reader would not expect."""
    said = []
    for unknown, words in _MODELLING.items():
        if named := [ref for k in lives.kinds if unknown in k.card.unknowns for ref in k.refs]:
            said.append(f"{refs(named)}: {words}")
    if tabs := [ref for k in lives.kinds if TAB_FIRST in k.card.description for ref in k.refs]:
        said.append(
            f"{refs(tabs)}: the joint under the tab cracks first. The part then still conducts, "
            "but it is cooled less well and runs hotter."
        )
    return said


def kind_words(life: KindLife) -> str:
    return part_words(life.parts[0], life.card)


def part_words(placed: PlacedPart, card: Card) -> str:
    part, other = placed.part, card.alternative
    if isinstance(part, Path):
        return f"model {part.name}"
    size = "{:.3g} × {:.3g} mm".format(*part.body_mm)
    if part.stands_for:
        return f"{part.stands_for} {size}, as {part.family}"
    return f"{part.label(placed.pins, other is not None)} {size}"


def refs(names: Iterable[str], most: int = _MOST_REFS) -> str:
    """In the order in which people count them."""
    ordered = sorted(names, key=ref_order)
    more = f" +{len(ordered) - most:,}" if len(ordered) > most else ""
    return ", ".join(ordered[:most]) + more


def say(text: str, indent: str = "") -> None:
    plain = visible(text).translate(_PLAIN)
    print(fill(plain, _WIDTH, initial_indent=indent, subsequent_indent=2 * indent))


def print_lives(lives: ChamberLives, last_note: str) -> None:
    say(f"{lives.board.name}: {headline(lives)}")
    if lives.kinds:
        print()
        table = [[visible(c).translate(_PLAIN) for c in row] for row in (HEADINGS, *rows(lives))]
        if not any(row[-1] for row in table[1:]):
            table[0][-1] = ""  # an empty "guessed" would say that nothing was
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        for row in table:
            cells = (
                f"{row[at]:{align}{widths[at]}}"
                for at, align in zip((2, 3, 4, 5, 0, 1, 6), ">>>><<<", strict=True)
            )
            print("  ".join(cells).rstrip())
    for title, listed in missing_groups(lives.not_assessed).items():
        print(f"\n{title}:")
        for what, why in listed:
            say(f"{what}. {why}", "  ")
    print()
    for note in (*notes(lives), last_note):
        say(note)
