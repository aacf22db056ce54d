"""`compare` against `plan` of each board, and against the closed form for one joint."""

import json
import math
from statistics import NormalDist

import pytest

from solderlife.cli import compare, plan
from solderlife.core.errors import InputError
from solderlife.life.temperature.model_folder import load_model
from support.assemblies import write_board
from support.duty import write_profile
from support.in_process import printed_by
from support.workbench import HARSH

SMALL, LARGE = "r1206-sac305", "r2512-sac305"


@pytest.fixture
def run(tmp_path):
    write_profile(tmp_path / "use.toml", HARSH)
    write_board(tmp_path / "a.toml", R1=LARGE)
    write_board(tmp_path / "b.toml", R1=SMALL)

    def run(*arguments, command=compare.command):
        return printed_by(command, "use.toml", *arguments, "--years", 10, cwd=tmp_path)

    return run


def test_each_board_has_the_keys_of_its_plan_in_the_order_given(run):
    small, large = json.loads(run("b.toml", "a.toml", "--json", "--offset", 5))["boards"]
    alone = json.loads(run("--board", "a.toml", "--json", "--offset", 5, command=plan.command))
    assert (small["name"], large["name"]) == ("b", "a")  # both files have the `name` "unit"
    assert {key: large[key] for key in alone} == alone
    assert large["life_over_first"] == pytest.approx(large["life_years"] / small["life_years"])
    assert small["chance_to_outlast_first"] == 0.5

    # Both joints have the same shape, so the ratio of their lives is log-normal.
    cards = [load_model(name).card for name in (SMALL, LARGE)]
    own = [math.sqrt(c.model_error**2 - sum(x**2 for x in c.shared_errors.values())) for c in cards]
    sources = cards[0].shared_errors | cards[1].shared_errors
    shared = [cards[0].shared_errors.get(s, 0) - cards[1].shared_errors.get(s, 0) for s in sources]
    ratio = math.log(small["parts"][0]["damage"] / large["parts"][0]["damage"])
    expected = NormalDist().cdf(ratio / math.hypot(*own, *shared))
    assert large["chance_to_outlast_first"] == pytest.approx(expected, abs=0.02)


def test_the_text_names_the_best_and_what_differs(run, tmp_path):
    write_board(tmp_path / "c.toml", ["R1"], R2=SMALL)
    text = " ".join(run("a.toml", "b.toml", "c.toml").split())
    assert "cannot tell b and c apart" in text and f"b: R1: model {SMALL}" in text
    assert "c: R1: not assessed; R2: added" in text
    assert "c does not assess R1, which another design counts" in text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["a.toml"], "2 to 20 boards, not 1"),
        (["a.toml", "gone.toml"], "gone.toml"),
        (["a.toml", "b.toml", "--report", "b.toml"], "would overwrite the board's file"),
    ],
)
def test_bad_arguments_are_named(run, arguments, words):
    with pytest.raises(InputError, match=words):
        run(*arguments)
