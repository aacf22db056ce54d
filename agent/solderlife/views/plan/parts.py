"""A plan's parts in words: what each is, why it is weak, and what was guessed about it."""

import math
import statistics
from collections.abc import Iterator
from pathlib import Path

import msgspec

from solderlife.life.board.chamber_lives import not_assessed_of
from solderlife.life.parts import Bga, GullWing, Part
from solderlife.life.parts.board import Board, NotAssessed, PlacedPart
from solderlife.life.parts.network import TAB_FIRST
from solderlife.life.plan.assessment import Assessment
from solderlife.life.plan.lifetimes import PartLoad
from solderlife.life.plan.study import Plan
from solderlife.life.temperature.model.card import OUT_OF_RANGE, Card
from solderlife.views.part_lives import part_words
from solderlife.views.parts import FAILS_FIRST, refs_words
from solderlife.views.plan.keys import key_words, value_words
from solderlife.views.plan.words import Section, chance_words
from solderlife.views.words import counted, number, share_words

FAILS = '"Fails" is the chance that one of them fails within the goal\'s years.'
_MOST_PARTS = 10
#: A mismatch below this is within what is known of the materials, in ppm/K.
_LEAST_MISMATCH_PPM = 3.0
#: From the median to the 10th or the 90th percentile, in standard deviations.
_TO_DECILE = 1.2816


def placed_parts(board: Board, refs: tuple[str, ...]) -> list[PlacedPart]:
    by_ref = {placed.ref: placed for placed in board.parts}
    return [by_ref[ref] for ref in refs]


def missing_parts(plan: Assessment) -> list[NotAssessed]:
    """With those that the board describes, and that no model covers."""
    if not plan.board:
        return []
    reasons = plan.new.state.assembly.not_assessed
    uncovered = [not_assessed_of(p, reasons[p.ref]) for p in plan.board.parts if p.ref in reasons]
    return [*uncovered, *plan.board.not_assessed]


def package_words(board: Board, load: PartLoad) -> str:
    [placed] = placed_parts(board, load.refs[:1])
    coolest = min((each.offset_k, each.gain) for each in board.parts)
    heated = placed.ref in board.heat or (placed.offset_k, placed.gain) > coolest
    traits = {"heated": heated, "mirrored": board.is_mirrored(placed)}
    return ", ".join([part_words(placed, load.model.card), *(t for t in traits if traits[t])])


def parts_section(plan: Plan) -> Section:
    assert plan.board
    parts = sorted(plan.test.parts, key=lambda part: -part.load.first_failure_share)
    shown = [p for n, p in enumerate(parts) if n < _MOST_PARTS or p is plan.test.governing]
    rows = [["Part", "Fails first", "Fails", "Equal wear", "Test", "Package"]]
    rows += [
        [
            refs_words([*p.load.refs], 1),
            share_words(p.load.first_failure_share),
            chance_words(p.load.risk),
            number(p.equal_damage_cycles),
            f"{p.test_cycles:,}",
            package_words(plan.board, p.load),
        ]
        for p in shown
    ]
    note = [FAILS_FIRST, FAILS]
    if more := len(parts) - len(shown):
        note.append(f"--json lists {counted(more, 'more kind')} of part.")
    return Section("Parts", note, rows)


def keys_of(placed: PlacedPart) -> dict[str, object]:
    """As board.toml has them. A part with its own model has none."""
    if isinstance(part := placed.part, Path):
        return {}
    keys = {"family": part.family, "body_mm": part.body_mm[:2], "height_mm": part.body_mm[2]}
    keys |= {key: value for key, value in msgspec.structs.asdict(part).items() if key not in keys}
    return keys | ({"pins": placed.pins} if "pins" in keys else {})


def guesses(parts: list[PlacedPart], card: Card) -> list[str]:
    """Of like parts, such as "die size 2 × 2 × 0.25 mm"."""
    assumed, other = {key for placed in parts for key in placed.assumed}, card.alternative
    values = keys_of(parts[0])
    if other:
        values[other.key] = f"{other.modelled} (or {other.other})"
    return [f"{key_words(k)} {value_words(k, v)}" for k, v in values.items() if k in assumed]


def heat_words(board: Board, placed: PlacedPart) -> str | None:
    said = []
    if (source := board.heat.get(placed.ref)) and source.sensor:
        said.append(f"follows the sensor {source.sensor!r:.60}")
    if source and source.load:
        said.append(
            f"rises by {source.rise_k:g} K when {source.load!r:.60} is {source.at_load:g} "
            f"(exponent {source.exponent:g}, time constant {source.time_constant_s:g} s)"
        )
    if placed.offset_k:
        said.append(
            f"is {abs(placed.offset_k):g} K {'hotter' if placed.offset_k > 0 else 'cooler'}"
        )
    if placed.gain != 1:
        said.append(f"swings {placed.gain:g} times as far")
    return ", and ".join(said) or None


def bounds_factor(load: PartLoad) -> float:
    """The model's error in this use puts eight lives in ten within this factor."""
    return math.exp(_TO_DECILE * load.member.model_error)


def wear_reasons(plan: Assessment, load: PartLoad) -> Iterator[str]:
    """What the use and the rest of the board add to `build_reasons`."""
    loads = plan.lifetimes.loads
    usual = statistics.median(each.damage for each in loads for _ in each.refs)
    if (times := load.damage / usual) >= 1.5:
        many = number(times) if times < 100 else "over 100"
        yield f"It wears {many} times as fast as the board's median part."
    elif len(loads) > 1 and times <= 1 / 1.5:
        yield "It wears more slowly than the board's median part."
    if len(load.refs) > 2:
        yield f"There are {len(load.refs):,} such parts, and any of them may be the first."
    yield f"Its true life may be {number(bounds_factor(load))} times shorter or longer."


def build_reasons(board: Board, placed: PlacedPart, card: Card) -> Iterator[str]:
    """Why a part wears as it does, from its description alone."""
    if isinstance(part := placed.part, Path):
        yield f"It has a model of its own: {card.description or card.name}."
    else:
        modelled = {other.key: other.modelled} if (other := card.alternative) else {}
        yield from _mechanics(board, msgspec.structs.replace(part, **modelled))
    if heat := heat_words(board, placed):
        yield f"Compared with the use's temperature, it {heat}."
    if board.is_mirrored(placed):
        yield "A like part is straight behind it, so the board cannot bend to relieve its joints."
    if TAB_FIRST in card.description:
        yield "The joint under its tab cracks first. It then still conducts, but runs hotter."
    if other := card.alternative:
        yield f"{other.question} It is shown as {other.modelled}, and the bounds allow for both."
    if OUT_OF_RANGE in card.unknowns:
        yield "A size is a little outside the model's range, so its bounds are wider."


def _mechanics(board: Board, part: Part) -> Iterator[str]:
    if part.stands_for:
        yield (
            f"No family describes this {part.stands_for} exactly. It is modelled as a "
            f"{part.family} part, with wider bounds."
        )
    ppm = next(each.value for each in part.quantities(board.mounting) if each.name == "mismatch")
    span_mm = part.body_mm[0] if part.family == "chip" else max(part.body_mm[:2])
    if ppm < _LEAST_MISMATCH_PPM:
        yield f"It is {span_mm:.3g} mm long, and expands nearly as much as the board."
    else:
        yield (
            f"It is {span_mm:.3g} mm long, and its expansion differs from the board's by about "
            f"{ppm:.0f} ppm/K."
        )
    if isinstance(part, GullWing) or getattr(part, "leads", None) == "gull-wing":
        yield "Its leads bend, and take up some of the movement."
    elif isinstance(part, Bga):
        yield f"Balls that are {part.standoff_mm:.2g} mm high take up the movement."
    else:
        yield f"It has no leads, so {1000 * part.standoff_mm:.0f} µm of solder take the movement."
