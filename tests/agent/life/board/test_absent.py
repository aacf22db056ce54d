"""Parts that leave the board file and return, against a board that always had them."""

import numpy as np
import pytest

from solderlife.life.board import absent
from solderlife.views.verdict import verdict
from support.assemblies import board_channel, by_ref, write_board, write_kin
from support.temperatures import channel, noisy_days

TIMES, CELSIUS = noisy_days(18, step_s=1200)
FIRST, SECOND, THIRD = (slice(n * len(TIMES) // 3, (n + 1) * len(TIMES) // 3) for n in range(3))


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    kin = [write_kin(tmp_path_factory.mktemp("models"), n) for n in range(3)]
    return {"R1": kin[0], "R2": kin[0], "U1": {"model": kin[1], "offset_k": 30}, "Q1": kin[2]}


@pytest.fixture
def board(tmp_path, parts):
    def make(old=None, without=(), rows=slice(0)):
        kept = {ref: part for ref, part in parts.items() if ref not in without}
        stage = board_channel(write_board(tmp_path / "b.toml", **kept), initial_damage=0.1)
        if old:
            stage.restore(old.save())
        stage.feed(TIMES[rows], CELSIUS[rows])
        return stage

    return make


def wear(stage):
    return {ref: joint.wear() for joint in stage.joint_damages() for ref in joint.refs}


def test_a_typo_that_is_mended_at_once_changes_nothing(board):
    old = board(rows=FIRST)
    typo = board(old, without=["U1", "R2"])
    listed = {part.refs[0]: part.damage for part in typo.summary().absent_parts}
    assert listed == pytest.approx({ref: wear(old)[ref].damage for ref in ("U1", "R2")})
    assert any("No longer assessed" in c and "U1" in c for c in verdict(typo.summary()).caveats)

    mended = board(typo)
    assert not mended.summary().absent_parts and "absent" not in mended.save()
    for before, after in zip(old.summary().parts, mended.summary().parts, strict=True):
        assert (after.refs, after.estimated) == (before.refs, False)
        assert after.damage == pytest.approx(before.damage, rel=1e-12)
        assert after.rul_days.p50 == pytest.approx(before.rul_days.p50, rel=0.1)
    assert wear(mended)["U1"].other_share == 0


def test_an_absent_part_goes_on_wearing(board):
    away = board(board(rows=FIRST), without=["U1", "R2"], rows=SECOND)
    back, always = board(away, rows=THIRD), board(rows=slice(None))
    assert wear(back)["R2"].counted == pytest.approx(wear(always)["R2"].counted, rel=1e-9)
    assert wear(back)["U1"].counted == pytest.approx(wear(always)["U1"].counted, rel=0.1)
    assert [ref for ref, p in by_ref(back.summary().plain()).items() if p["estimated"]] == ["U1"]
    assert board(back).summary() == back.summary()


def test_a_single_joint_in_between_loses_nothing(board, parts):
    old, single = board(rows=FIRST), channel(parts["Q1"], initial_damage=0.1)
    single.restore(old.save())
    assert len(single.summary().absent_parts) == 3
    for ref, part in wear(board(single)).items():
        assert part.damage == pytest.approx(wear(old)[ref].damage)


@pytest.mark.parametrize("seed", range(3))
def test_no_series_of_edits_lowers_a_damage(board, parts, seed):
    random, stage = np.random.default_rng(seed), board(rows=slice(200))
    least = {ref: part.damage for ref, part in wear(stage).items()}
    for start in range(200, 800, 100):
        without = random.choice(list(parts), random.integers(4), replace=False)
        stage = board(stage, without, slice(start, start + 100))
        now = {ref: part.damage for part in stage.summary().absent_parts for ref in part.refs}
        assert now.keys() == set(without)
        now |= {ref: part.damage for ref, part in wear(stage).items()}
        assert all(now[ref] >= least[ref] for ref in parts)
        least = now


def test_only_the_most_worn_are_remembered(board, monkeypatch):
    monkeypatch.setattr(absent, "KINDS_KEPT", 1)
    old = board(rows=FIRST)
    (kept,) = board(old, without=["U1", "Q1"]).summary().absent_parts
    assert kept.refs == [max(("U1", "Q1"), key=lambda ref: wear(old)[ref].counted)]
