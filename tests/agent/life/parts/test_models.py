"""The network for any part, on the base install."""

import csv

import numpy as np
import pytest

from solderlife.life.board.chamber_lives import chamber_lives
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.parts import Bga, Chip, GullWing, Leadless, Power, Qfn, estimate_cache
from solderlife.life.parts.board import Board, PlacedPart
from solderlife.life.parts.estimates import estimate
from solderlife.life.parts.fatigue import LIKE_SAC305
from solderlife.life.parts.models import NoModelError, part_model
from solderlife.life.parts.mounting import Mounting
from solderlife.life.temperature.fatigue.chamber import reference
from solderlife.life.temperature.model.card import OUT_OF_RANGE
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
        (Chip(body_mm=(25, 12)), {}, "its length in mm is 25.* 0.4 to 11"),
        (Bga(**BGA), {"cte_ppm_per_k": 30}, "the board's cte_ppm_per_k is 30"),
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


def test_a_little_outside_a_range_life_goes_on_falling_and_the_bounds_widen():
    inside, outside = (Chip(body_mm=(length, length / 2)) for length in (11, 14))
    assert 0.5 < cycles(outside) / cycles(inside) < 1
    cards = [part_model(part, Mounting()).card for part in (inside, outside)]
    assert [OUT_OF_RANGE in card.unknowns for card in cards] == [False, True]
    assert cards[1].model_error > cards[0].model_error


def test_the_factors_of_the_alloys_are_those_of_the_measured_leds(real_data):
    with (real_data / "life/leds_on_aluminium.csv").open() as file:
        rows = {(row["package"], row["alloy"]): row for row in csv.DictReader(file)}

    def log_ratio(package, alloy):
        key = "n63_50" if rows[package, alloy]["n63_50"] else "n63_20"
        return np.log(float(rows[package, alloy][key]) / float(rows[package, "sac305"][key]))

    for alloy, (factor, scatter) in LIKE_SAC305.items():
        logs = [log_ratio(package, alloy) for package in "ABCD"]
        assert (factor, scatter) == pytest.approx(
            (np.exp(np.mean(logs)), np.std(logs, ddof=1)), abs=0.01
        )


@pytest.mark.parametrize("alloy", LIKE_SAC305)
def test_such_an_alloy_scales_life_and_is_no_longer_a_measured_one(alloy):
    ratio = cycles(Bga(**BGA), alloy=alloy) / cycles(Bga(**BGA))
    assert ratio == pytest.approx(LIKE_SAC305[alloy][0], rel=2e-3)
    card = part_model(Bga(**BGA), Mounting(alloy=alloy)).card
    assert card.basis == "simulation" and card.shared_errors["alloy"] > 0.25


def test_a_stand_in_has_the_same_life_and_wider_bounds():
    plain, marked = (
        part_model(Chip(body_mm=(3.2, 1.6), stands_for=what), Mounting()) for what in ("", "fuse")
    )
    assert marked.onnx == plain.onnx and marked.card.model_error > plain.card.model_error


def test_only_a_like_part_straight_behind_shortens_life():
    def lives(behind, x_mm=0.5, side="bottom", front=None, **keys):
        parts = (
            PlacedPart(ref="U1", part=front or Bga(**BGA), x_mm=0, y_mm=0, **keys),
            PlacedPart(ref="U2", part=behind, x_mm=x_mm, y_mm=-0.5, side=side),
        )
        kinds = chamber_lives(Board(name="two", parts=parts)).kinds
        return next(kind.cycles for kind in kinds if "U1" in kind.refs)

    alone, chip = cycles(Bga(**BGA)), Chip(body_mm=(1.6, 0.8))
    assert 2 < alone / lives(Bga(**BGA)) < 3
    assert lives(chip, mirrored=True) == lives(Bga(**BGA))
    apart = lives(Bga(**BGA), x_mm=9), lives(Bga(**BGA), side="top"), lives(chip)
    assert (*apart, lives(Bga(**BGA), mirrored=False)) == (alone,) * 4
    assert lives(chip, 0, front=chip) == cycles(chip)


def test_a_power_part_on_aluminium_fails_far_sooner_than_on_glass_epoxy():
    """Its copper tab expands as FR-4 does, and 7 ppm/K less than aluminium."""
    dpak = Power(body_mm=(6.1, 6.6), pins=2)
    assert cycles(dpak, core="aluminium") < cycles(dpak) / 10
    assert "cracks first" in part_model(dpak, Mounting()).card.description


def test_an_estimate_is_kept_and_a_damaged_one_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setenv("CACHE_DIRECTORY", str(tmp_path))
    asked, made = (Qfn(body_mm=(5, 5), pins=32, pitch_mm=0.5), Mounting(), ["die_mm"]), []
    monkeypatch.setattr(estimate_cache, "estimate", lambda *a: made.append(a) or estimate(*a))
    first = estimate_cache.kept_estimate(*asked)
    assert (estimate_cache.kept_estimate(*asked), len(made)) == (first, 1)
    (file,) = (tmp_path / "parts").iterdir()
    file.write_bytes(file.read_bytes().replace(b"[-", b"[-1"))
    assert (estimate_cache.kept_estimate(*asked), len(made)) == (first, 2)
    monkeypatch.setenv("CACHE_DIRECTORY", str(file))
    assert estimate_cache.kept_estimate(*asked) == first
