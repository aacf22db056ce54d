"""The network for any part, on the base install."""

import numpy as np
import pytest

from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.parts import Bga, Chip, GullWing, Leadless, Qfn
from solderlife.life.parts.models import NoModelError, part_model
from solderlife.life.parts.mounting import Mounting
from solderlife.life.temperature.fatigue.chamber import reference
from solderlife.life.temperature.model_folder import load_model
from support.temperatures import noisy_days

BGA = {"body_mm": (10, 10), "pins": 144, "pitch_mm": 0.8}


def cycles(part, **mounting):
    return 1 / reference(part_model(part, Mounting(**mounting))).cycle_damage


def damage(model):
    channel = TemperatureChannel("days", model)
    channel.feed(*noisy_days(10))
    return channel.summary().damage


@pytest.mark.parametrize(
    ("name", "body_mm"), [("r0603-sac305", (1.6, 0.8)), ("r2512-sac305", (6.3, 3.2))]
)
def test_a_chip_agrees_with_the_network_that_was_trained_on_it_alone(name, body_mm):
    own, any_part = load_model(name), part_model(Chip(body_mm=body_mm), Mounting())
    assert damage(any_part) == pytest.approx(damage(own), rel=0.2)
    assert reference(any_part).cycle_damage == pytest.approx(reference(own).cycle_damage, rel=0.15)


def test_lives_fall_the_way_that_practice_knows():
    sizes = [cycles(Chip(body_mm=(length, length / 2))) for length in (1, 2, 3.2, 6.3)]
    assert (np.diff(sizes) < 0).all()
    assert cycles(Chip(body_mm=(6.3, 3.2), kind="shunt")) > 5 * sizes[-1]
    assert cycles(Bga(**BGA, substrate="ceramic")) < cycles(Bga(**BGA)) / 2
    assert cycles(Bga(**BGA), cte_ppm_per_k=14) > 1.5 * cycles(Bga(**BGA))
    leads = {"body_mm": (7, 7), "pins": 48, "pitch_mm": 0.5}
    assert cycles(Qfn(**leads)) < cycles(GullWing(**leads))
    assert cycles(GullWing(**leads, lead="alloy-42")) < cycles(GullWing(**leads))


def test_a_guess_widens_the_bounds_and_changes_nothing_else():
    known, guessed = (part_model(Bga(**BGA), Mounting(), keys) for keys in ((), ("die_mm", "grid")))
    assert guessed.card.model_error > known.card.model_error
    assert guessed.onnx == known.onnx
    assert guessed is part_model(Bga(**BGA), Mounting(), ["die_mm"])
    assert (known.card.basis, "die_mm" in guessed.card.unknowns) == ("measured-lives", True)


@pytest.mark.parametrize(
    ("part", "mounting", "message"),
    [
        (Chip(body_mm=(15, 7)), {}, "its length in mm is 15.* 0.4 to 11"),
        (Bga(body_mm=(35, 35), pins=1156, pitch_mm=1), {}, "its grid is 34"),
        (Bga(**BGA), {"cte_ppm_per_k": 23}, "the board's cte_ppm_per_k is 23"),
    ],
)
def test_outside_the_ranges_it_names_the_cause_and_the_command(part, mounting, message):
    with pytest.raises(NoModelError, match=f"{message}.*solderlife-train rebuild"):
        part_model(part, Mounting(**mounting))


@pytest.mark.parametrize("material", ["aln", "alumina", "ferrite", "laminate", "lead-frame"])
def test_a_leadless_part_needs_only_its_size_and_pins(material):
    random = np.random.default_rng(0)
    for pins in (2, 3, 4, 5, 6, 8, 20) * 30:
        length = round(random.uniform(max(1, 0.35 * pins), 12), 2)
        body_mm = length, round(length * random.uniform(0.5, 1), 2)
        part = Leadless(body_mm=body_mm, pins=pins, material=material)
        assert 2 * sum(part.rows) + all(part.exposed_pad_mm) == pins


def test_ceramic_leds_on_aluminium_live_as_long_as_was_measured_and_a_lead_frame_longer():
    """Schmid, Zippelius and Elger (2023): 862 and 846 cycles, and over 1,250."""
    for body_mm, pins, measured in ((1.6, 1.6), 2, 862), ((1.9, 1.5), 3, 846):
        led = Leadless(body_mm=body_mm, pins=pins, material="aln")
        assert 0.5 < cycles(led, core="aluminium") / measured < 2
    framed = Leadless(body_mm=(3.75, 3.75), pins=3, material="lead-frame")
    assert cycles(framed, core="aluminium") > 2500
