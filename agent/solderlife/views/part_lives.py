"""A board's parts by their life in a chamber: as data, as rows of words, and in the terminal."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from textwrap import fill
from typing import Any

import msgspec

from solderlife.life.board.chamber_lives import ChamberLives, PartLife
from solderlife.life.parts import Chip, Qfn
from solderlife.life.parts.board import PlacedPart, ref_order
from solderlife.views.words import counted, number, visible

HEADINGS = ("part", "references", "rank", "cycles", "10 to 90 %", "guessed")
#: Guesses at what the part is. Its inside is guessed for nearly all, and is mentioned once.
_OUTER_KEYS = ("family", "kind", "body_mm", "pins", "pitch_mm", "rows", "grid")
_MOST_REFS, _WIDTH = 4, 100
_PLAIN = str.maketrans({"−": "-", "°": "", "×": "x"})


def document(lives: ChamberLives) -> dict[str, Any]:
    board = lives.board
    return {
        "name": board.name,
        **msgspec.structs.asdict(board.mounting),
        "assumed": board.assumed,
        "extent_mm": board.extent,
        "y_down": board.y_down,
        "parts": [_entry(life) for life in lives.parts],
        "not_assessed": lives.not_assessed,
        "left_out": board.left_out,
    }


def _entry(life: PartLife) -> dict[str, Any]:
    placed, part = life.placed, life.placed.part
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
        "assumed": placed.assumed,
        "model": str(part) if own else None,
        "modelled_as": keys or None,
    }


def headline(lives: ChamberLives) -> str:
    count, missing = len(lives.parts), len(lives.not_assessed)
    if not count:
        return f"No part could be assessed, of {missing:,}."
    first = lives.parts[0]
    tied = [life.placed.ref for life in lives.parts[1:] if life.rank == 1]
    return (
        f"{first.placed.ref} has the shortest life of {counted(count, 'part')}: "
        f"{cycles(first.cycles)} cycles."
        + (f" Level with it: {refs(tied)}." if tied else "")
        + (f" {counted(missing, 'more part')} could not be assessed." if missing else "")
    )


def rows(lives: ChamberLives) -> list[tuple[str, ...]]:
    """One for each kind of part, under `HEADINGS`."""
    kinds: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for life in lives.parts:
        guessed = ", ".join(key for key in _OUTER_KEYS if key in life.placed.assumed)
        bounds = " to ".join(map(cycles, life.bounds))
        words = part_words(life.placed), str(life.rank), cycles(life.cycles), bounds, guessed
        kinds[words].append(life.placed.ref)
    return [(words[0], refs(names), *words[1:]) for words, names in kinds.items()]


def reasons(lives: ChamberLives) -> list[tuple[str, str]]:
    """Each reason with all of its references."""
    named: dict[str, list[str]] = defaultdict(list)
    for each in lives.not_assessed:
        named[each.reason].append(each.ref)
    return [(reason, refs(names, len(names))) for reason, names in named.items()]


def notes(lives: ChamberLives) -> list[str]:
    board, mounting = lives.board, lives.board.mounting
    guess = {key: " (guessed)" if key in board.assumed else "" for key in ("thickness_mm", "alloy")}
    said = [
        f"Board: {mounting.thickness_mm:.3g} mm{guess['thickness_mm']}, soldered with "
        f"{mounting.alloy}{guess['alloy']}."
    ]
    if board.left_out:
        counts = (f"{len(names):,} {cause}" for cause, names in board.left_out.items())
        said.append(f"Left out: {'; '.join(counts)}.")
    if lives.parts:
        said.append(
            "Cycles are of −40/125 °C (5 K/min, 30 min dwells), until 63 % of such parts have a "
            "failed joint. Parts of one rank differ by less than the models can tell."
        )
    if any(set(life.placed.assumed).difference(_OUTER_KEYS) for life in lives.parts):
        said.append("Sizes that no footprint tells, such as a die's, are usual values.")
    if any((each.offset_k, each.gain) != (0, 1) for each in board.parts):
        said.append("`offset_k` and `gain` play no part in a chamber; `replay --board` uses them.")
    if not all(life.calibrated for life in lives.parts):
        said.append(
            "Not every model is calibrated: `solderlife-train calibrate` takes a life test."
        )
    return said


def part_words(placed: PlacedPart) -> str:
    part = placed.part
    if isinstance(part, Path):
        return f"model {part.name}"
    size = "{:.3g} × {:.3g} mm".format(*part.body_mm)
    if isinstance(part, Chip):
        return f"{part.kind} {size}"
    name = "DFN" if isinstance(part, Qfn) and not all(part.rows) else part.family.upper()
    return f"{name.replace('GULL-WING', 'gull-wing')}-{placed.pins} {size}"


def cycles(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}" if count >= 10 else number(count)


def refs(names: Iterable[str], most: int = _MOST_REFS) -> str:
    """In the order in which people count them."""
    ordered = sorted(names, key=ref_order)
    more = f" +{len(ordered) - most:,}" if len(ordered) > most else ""
    return ", ".join(ordered[:most]) + more


def print_lives(lives: ChamberLives, last_note: str) -> None:
    def say(text: str, indent: str = "") -> None:
        plain = visible(text).translate(_PLAIN)
        print(fill(plain, _WIDTH, initial_indent=indent, subsequent_indent=2 * indent))

    say(f"{lives.board.name}: {headline(lives)}")
    if lives.parts:
        print()
        table = [[visible(c).translate(_PLAIN) for c in row] for row in (HEADINGS, *rows(lives))]
        if not any(row[-1] for row in table[1:]):
            table[0][-1] = ""  # an empty "guessed" would say that nothing was
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        for row in table:
            cells = (
                f"{row[at]:{align}{widths[at]}}"
                for at, align in zip((2, 3, 4, 0, 1, 5), ">>><<<", strict=True)
            )
            print("  ".join(cells).rstrip())
    if lives.not_assessed:
        print(f"\nNot assessed ({len(lives.not_assessed):,}):")
        for reason, names in reasons(lives):
            say(f"{names}: {reason}", "  ")
    print()
    for note in (*notes(lives), last_note):
        say(note)
