"""One part: why it is weak, what was guessed, and the forms that correct it."""

from solderlife.life.parts.board import NotAssessed, PlacedPart
from solderlife.life.temperature.model.card import BASES, Card
from solderlife.ui import fields
from solderlife.ui.edits import ALL_ALIKE, find_part, like_refs
from solderlife.ui.page.controls import MESSAGE, button, checkbox, fold, form, grid
from solderlife.ui.workbench import Variant
from solderlife.views.html.markup import Content, Html, tag
from solderlife.views.part_lives import part_words
from solderlife.views.parts import refs_words
from solderlife.views.plan.keys import key_words
from solderlife.views.plan.panels import bullets, note
from solderlife.views.plan.parts import build_reasons, wear_reasons
from solderlife.views.plan.words import chance_words
from solderlife.views.words import share_words

_FIELDS_SHOWN, _MOST_UNKNOWNS = 4, 3


def part_panel(current: Variant, ref: str) -> Html:
    """Without a known `ref`, it is for the part that most likely fails first."""
    design = current.design
    part = find_part(design, ref) or find_part(design, _likeliest(current))
    assert part
    alike, kind = like_refs(design, part), design.kind_of(part.ref)
    card = kind.model.card if kind else None
    whose = [
        tag("input", type="hidden", name="ref", value=part.ref),
        checkbox(ALL_ALIKE, f"Also for the like parts: {refs_words(others, 4)}", checked=True)
        if (others := [each for each in alike if each != part.ref])
        else None,
    ]
    described = form("describe", grid(fields.description_fields()), whose, MESSAGE, button("Apply"))
    if isinstance(part, PlacedPart) and card:
        about, title = _about(current, part, card), part_words(part, card)
    else:
        why = design.assembly.not_assessed[part.ref]
        about, title = tag("p", f"It is in no figure of the board: {why}."), "not assessed"
    return tag(
        "section.block.chosen",
        tag("h3", part.ref, " ", tag("small", title)),
        note(part.footprint) if part.footprint else None,
        about,
        _corrections(current, part, card, whose) if isinstance(part, PlacedPart) else None,
        fold("describe", "Describe it anew", described, is_open=isinstance(part, NotAssessed)),
        data_part=part.ref,
    )


def _likeliest(current: Variant) -> str:
    if current.assessment:
        return current.assessment.likeliest_first[0].refs[0]
    return max(current.design.in_chamber.kinds, key=lambda x: x.first_failure_share).refs[0]


def _about(current: Variant, placed: PlacedPart, card: Card) -> Content:
    reasons, risk = [*build_reasons(current.design.board, placed, card)], None
    if assessed := current.assessment:
        load = next(each for each in assessed.lifetimes.loads if placed.ref in each.refs)
        reasons += wear_reasons(assessed, load)
        these = "It has" if len(load.refs) == 1 else f"The {len(load.refs):,} like parts have"
        risk = tag(
            "p.risk",
            f"{these} {share_words(load.first_failure_share)} of the first failures. The chance "
            f"of a failure within the goal's years is {chance_words(load.risk)}.",
        )
    return [risk, bullets([*reasons, f"The evidence: {BASES[card.basis]}.", *_unknowns(card)])]


def _unknowns(card: Card) -> list[str]:
    largest = sorted(card.unknowns, key=lambda key: -card.unknowns[key])[:_MOST_UNKNOWNS]
    named = ["the board's expansion" if key == "board" else key_words(key) for key in largest]
    if card.calibrated or not named:
        return []
    return [f"The guesses that move its life most: {'; '.join(named)}."]


def _corrections(current: Variant, placed: PlacedPart, card: Card | None, whose: Content) -> Html:
    board, own = current.design.board, fields.package_fields(placed, card)
    heat = [*fields.mounting_fields(board, placed), *fields.heat_fields(board, placed)]
    return form(
        "correct",
        grid(own[:_FIELDS_SHOWN]),
        fold("sizes", "More sizes", grid(own[_FIELDS_SHOWN:])) if own[_FIELDS_SHOWN:] else None,
        fold("heat", "Heat and mirroring", grid(heat)),
        whose,
        MESSAGE,
        button("Apply the correction", main=True),
    )
