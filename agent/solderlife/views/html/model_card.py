"""The model behind a temperature channel, and what it cannot know."""

from collections.abc import Iterator
from typing import Any

from solderlife.life.temperature.model.card import BASES, Card
from solderlife.monitoring.history import TemperatureView
from solderlife.views.html.markup import Html, facts, panel, tag
from solderlife.views.words import moment, number, percent

#: A card's free-form parts are shown to this depth and this many rows each.
_DEEPEST, _MOST_ROWS = 4, 80


def model_panel(view: TemperatureView) -> Html:
    summary, card = view.summary, view.details.card
    changes = [
        ("Changed", f"{moment(c.time)}, from {c.old}, at {percent(c.damage)} used")
        for c in summary.model_changes
    ]
    rows = [("Name", card.name), ("Basis", BASES[card.basis]), *_law(card), *changes]
    title, scope = "Model", " of one kind of joint is counted, at the sensor's temperature"
    if summary.parts:
        title, scope = f"Model of {summary.worst_part}", " is counted"
    note = f"Only thermal fatigue{scope}: not vibration, shock, corrosion or faults of manufacture."
    return panel(title, facts(rows), _evidence(card), note=note)


def _law(card: Card) -> list[tuple[str, str | None]]:
    origin = "" if card.calibrated else " (assumed)"
    milder = " in a chamber, and more in milder use" if card.transfer_rate else ""
    return [
        ("Joint", card.description or None),
        ("Life law", str(card.life_law)),
        ("Derating", f"life × {card.life_factor:.3g}" if card.life_factor != 1 else None),
        ("Corrected by a fleet", f"life × {card.fleet_factor:.3g}" if card.correction else None),
        ("Scatter of joints", f"Weibull shape {card.weibull_shape:.3g}{origin}"),
        ("Model error", f"{card.model_error:.2g} in ln(life){milder}"),
        ("Largest unknown", card.largest_unknown),
        ("Network", f"SHA-256 {card.sha256[:12]}"),
    ]


def _evidence(card: Card) -> Iterator[Html]:
    parts = {
        "Training range": card.training_ranges,
        "Accuracy": card.accuracy,
        "Tests and inspections": {str(n): entry for n, entry in enumerate(card.evidence, 1)},
    }
    for title, part in parts.items():
        if rows := list(_flat(part, ())):
            more = [("…", "see card.json")] if len(rows) > _MOST_ROWS else []
            yield tag("details", tag("summary", title), facts(rows[:_MOST_ROWS] + more))


def _flat(part: dict[str, Any], path: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    for key, value in part.items():
        if isinstance(value, dict) and len(path) < _DEEPEST:
            yield from _flat(value, (*path, key))
        else:
            yield " / ".join((*path, key)), _plain(value)


def _plain(value: object) -> str:
    if isinstance(value, tuple):
        return " to ".join(map(_plain, value))
    return number(value, 3) if isinstance(value, float) else str(value)[:300]
