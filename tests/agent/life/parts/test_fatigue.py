"""The shipped life law against the measured lives that it came from."""

import math
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from solderlife.life.parts import Bga, Chip, Leadless, fatigue
from solderlife.life.temperature.model.card import LifeLaw

BENCHMARKS = Path(__file__).parents[4] / "benchmarks"


def bga(substrate):
    return Bga(body_mm=(8, 8), pins=64, pitch_mm=0.8, substrate=substrate)


def test_a_law_of_work_counts_creep_times_stress():
    law = LifeLaw("work", 450, 1.0, "cycle", "work")
    weighted = 0.005 * law.weight(np.array([30.0]))[0]
    assert 1 / (2 * law.damage(weighted)) == pytest.approx(450 / (2 * 0.005 * 30))
    assert LifeLaw().weight(np.array([30.0])) == 1


def test_primary_creep_saturates_at_the_square_of_the_swing_and_needs_creep_to_start():
    law = LifeLaw("both", 100, 1.0, "cycle", "work", 1e-6, 1414)
    assert law.cycles(0.1, -40, 125) == pytest.approx(100 / (0.1 + 1e-6 * 165**2))
    assert law.cycles(1e-9, -40, 125) == pytest.approx(100 / 101e-9, rel=1e-3)
    arrhenius = math.exp(1414 * (1 / 348.15 - 1 / 398.15))
    assert law.cycles(0.1, -25, 75) / law.cycles(0.1, 25, 125) == pytest.approx(arrhenius)


def test_only_parts_like_the_measured_ones_are_called_checked_and_all_others_are_less_sure():
    checked = fatigue.fatigue(bga("ceramic"), "sac305", 1e-5, {})
    led = Leadless(body_mm=(1.6, 1.6), pins=2, material="aln")
    others = [
        fatigue.fatigue(bga("silicon"), "sac305", 1e-5, {}),
        fatigue.fatigue(bga("ceramic"), "sac305", 1e-5, {}, measured_alloy=False),
        fatigue.fatigue(Chip(body_mm=(3.2, 1.6)), "sac305", 1e-5, {}),
        fatigue.fatigue(led, "sac305", 1e-5, {}),
    ]
    assert checked.checked and fatigue.fatigue(led, "sac305", 1e-5, {}, core="aluminium").checked
    assert all(not each.checked and each.model_error > 1.3 * checked.model_error for each in others)


def test_unknowns_widen_the_error_in_quadrature_and_only_the_board_s_is_shared():
    known, unknown = (
        fatigue.fatigue(bga("laminate"), "sn63pb37", 1e-5, unknowns)
        for unknowns in ({}, {"mould": 0.3, "board": -0.4, "laminate": 0})
    )
    assert unknown.model_error == pytest.approx(math.hypot(known.model_error, 0.5), abs=0.01)
    assert list(unknown.unknowns) == ["board", "mould"]
    assert unknown.shared_errors == known.shared_errors | {"board": -0.4}


@pytest.mark.solver
def test_the_constants_are_what_the_kept_runs_and_the_measured_lives_give(real_data):
    command = [sys.executable, BENCHMARKS / "life_law.py", real_data]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout

    def numbers(start):
        return [float(each) for each in re.findall(re.escape(start) + r"\D*?(\d+\.\d+)", printed)]

    assert numbers("| primary share") == [fatigue.PRIMARY_SHARE]
    assert numbers("| exponent") == [fatigue.EXPONENT]
    assert numbers("| flat joint over ball") == [fatigue.FLAT_OVER_BALL]
    assert numbers("| transfer rate") == [fatigue.TRANSFER_RATE]
    for alloy, coefficient in fatigue.BALL.items():
        assert numbers(f"a ball, {alloy}") == [coefficient]
    assert numbers("Ours: RMS")[0] == fatigue.KIND_ERROR <= 0.4


@pytest.mark.solver
def test_a_ceramic_bga_lives_as_long_as_syed_measured():
    """From the description to cycles, by today's twin: 445 at −40/125 °C and 1,103 at 0/100 °C."""
    from solderlife.life.parts.mounting import Mounting
    from solderlife.life.temperature.fatigue.chamber import chamber_cycles
    from solderlife_training.fe.twin import Twin
    from solderlife_training.packages.joint import joint_of

    part = Bga(body_mm=(8, 8), pins=64, pitch_mm=0.8, substrate="ceramic", pad_mm=0.4)
    twin = Twin(joint_of("ceramic", part, Mounting()))
    kept = (BENCHMARKS / "results" / "twin_runs.csv").read_text()
    for (*span, ramp, dwell), measured in (((-40, 125, 15, 15), 445), ((0, 100, 10, 5), 1103)):
        twin.reset()
        path = chamber_cycles(20, *span, 60 * ramp, 60 * dwell)
        work_mpa = np.diff(twin.advance(*path).work_mpa[[-5, -1]])[0]
        assert 1 / 1.7 < twin.fatigue().life_law.cycles(work_mpa, *span) / measured < 1.7
        (row,) = re.findall(
            f"ceramic-BGA-8mm-64,sac305,,,{span[0]} {span[1]} {ramp} {dwell},.*", kept
        )
        loads = work_mpa, twin.reduction.loads_mpa[0, 1]
        assert loads == pytest.approx([*map(float, row.split(",")[-2:])], rel=0.05)
