"""`heat` against logs whose figures are known."""

import json

import numpy as np
import pytest

from solderlife.cli import heat
from solderlife.core.errors import InputError
from solderlife.inputs.boards import read_board
from support.assemblies import write_board
from support.in_process import printed_by
from support.loads import MOSFET, drive, exact_rise
from support.temperatures import write_csv
from support.views import layout_faults

TIMES, SENSOR, CURRENT = drive(0.15, step_s=5, bursts_a_day=150)
NOISE = np.random.default_rng(0).normal(0, 0.3, len(TIMES))


@pytest.fixture
def run(tmp_path):
    def run(*flags, load=CURRENT, figures=MOSFET, other=0.0):
        part = SENSOR + 3 + exact_rise(TIMES, np.nan_to_num(load), figures) + NOISE + other
        write_csv(
            tmp_path / "log.csv", TIMES, np.column_stack((SENSOR, load, part)), "time,temp,i,q1"
        )
        arguments = "log.csv", "--load", "i", "--part-column", "q1", *flags
        return printed_by(heat.command, *arguments, cwd=tmp_path)

    return run


@pytest.mark.parametrize("changes", [{}, {"rise_k": 15, "exponent": 1, "time_constant_s": 300}])
def test_the_figures_of_a_noisy_log_are_found(run, changes):
    true = MOSFET | changes | {"offset_k": 3}
    found = json.loads(run("--at-load", 30, "--json", figures=true))
    del true["load"]
    assert {key: found[key] for key in true} == pytest.approx(true, rel=0.04)
    assert found["error_k"] == pytest.approx(0.3, rel=0.05) and not found["caveats"]
    assert found["damage_ratio"] == pytest.approx(1, abs=0.15)


def test_what_a_log_cannot_show_is_said(run):
    switched = json.loads(run("--json", load=30.0 * (CURRENT != 0)))
    assert switched["unsettled"] == ["exponent"] and switched["rise_k"] == pytest.approx(
        40, rel=0.01
    )
    assert "fit is poor" in run(other=15 * np.sin(TIMES / 500))
    with pytest.raises(InputError, match="hardly changes"):
        run(load=np.full(len(TIMES), 7.0))
    with pytest.raises(InputError, match="does not get warmer"):
        run(figures=MOSFET | {"rise_k": -9})


def test_the_printed_table_is_a_board_s_and_the_page_draws_the_fit(run, tmp_path, page):
    text = run("--ref", "Q1", "--report", "fit.html")
    board = write_board(tmp_path / "b.toml", Q1="r1206-sac305")
    board.write_text(board.read_text() + text[text.index("[[heat]]") :].partition("\n\n")[0])
    assert read_board(board).heat["Q1"].steady_k(np.array(30.0)) == pytest.approx(40, rel=0.02)
    page.goto((tmp_path / "fit.html").as_uri())
    assert page.locator("path.line").count() == 3 and layout_faults(page) == []
