"""A board against channels of one joint each."""

import numpy as np
import pytest

from solderlife.core.errors import InputError
from solderlife.core.state import pack
from solderlife.inputs.boards import read_board
from solderlife.life.board.assembly import assemble, rebuilt, stored
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.temperature.model_folder import load_model
from solderlife.monitoring.kinds.kind import checksum
from support.assemblies import board_channel, by_ref, write_board, write_kin
from support.contract import check_contract
from support.temperatures import channel, noisy_days

TIMES, CELSIUS = noisy_days(20, step_s=600)
HALF = len(TIMES) // 2


@pytest.fixture(scope="module")
def kin(tmp_path_factory):
    """Three linear laws, and a steeper one."""
    folder = tmp_path_factory.mktemp("models")
    return [write_kin(folder, n, 1.3 if n == 3 else 1.0, model_error=0.3 + n / 9) for n in range(4)]


@pytest.fixture
def board(tmp_path):
    def make(options=None, **parts):
        return board_channel(write_board(tmp_path / "board.toml", **parts), **options or {})

    return make


@pytest.fixture
def mixed(kin):
    return {
        "R1": kin[0],
        "R2": kin[0],
        "U1": {"model": kin[1], "offset_k": 12},
        "U2": {"model": kin[2], "gain": 1.5, "offset_k": -5},
        "Q1": {"model": kin[3], "gain": 0.7},
        "Q2": "r2512-sac305",
    }


def fed(stage, rows=slice(None), celsius=CELSIUS):
    stage.feed(TIMES[rows], celsius[rows])
    return stage


def edited(old, new):
    new.restore(old.save())
    return new


def test_each_part_fares_as_a_channel_at_its_own_temperature(board, mixed):
    summary = fed(board(**mixed)).summary().plain()
    assert len(summary["parts"]) == 5 and summary["assessed"] == 6
    for ref, part in by_ref(summary).items():
        model = mixed[ref]["model"] if isinstance(mixed[ref], dict) else mixed[ref]
        joint_c = 25 + part["gain"] * (CELSIUS - 25) + part["offset_k"]
        alone = (
            fed(channel(model, gate_k=part["gain"], spikes=False), celsius=joint_c)
            .summary()
            .plain()
        )
        for key in ("damage", "creep_strain"):
            assert part[key] == pytest.approx(alone[key], rel=1e-5), (ref, key)
        assert part["rul_days"]["p50"] == pytest.approx(alone["rul_days"]["p50"], rel=0.06)
        assert part["rul_days"] == pytest.approx(alone["rul_days"], rel=0.1)
    damages = [part["damage"] for part in summary["parts"]]
    assert damages == sorted(damages, reverse=True) and summary["damage"] == damages[0]
    assert summary["rul_days"]["p50"] < min(p["rul_days"]["p50"] for p in summary["parts"])


@pytest.mark.parametrize("samples", [0, 1, 100, len(TIMES)])
def test_a_board_of_one_part_is_that_part(board, kin, samples):
    options = {"initial_damage": 0.2, "horizon_days": 3000}
    whole = fed(board(options, Q1=kin[3]), slice(samples)).summary().plain()
    alone = fed(channel(kin[3], **options), slice(samples)).summary().plain()
    assert {key: whole[key] for key in alone} == alone


def test_a_source_of_creep_that_is_no_network_sees_every_sample(kin):
    model, seen = load_model(kin[3]), []

    class Twin:
        card, peek = model.card, staticmethod(model.peek)

        def close(self, cut, memory):
            seen.append(cut.times[-1])
            return model.close(cut, memory)

    stage = TemperatureChannel("board", Twin(), spikes=False)
    for start in range(0, 300, 3):
        fed(stage, slice(start, start + 3))
    assert stage.summary() == fed(channel(kin[3], spikes=False), slice(300)).summary()
    assert set(TIMES[20:300:3]) <= set(seen)


def test_contract(board, mixed):
    times, values = noisy_days(6, step_s=600, noise_k=0.5)
    times[500:] += 3 * 86_400
    values[[50, 300]] = np.nan, 200
    assert check_contract(lambda: board(**mixed), times, values, rounds=2)["rul_days"]


def test_initial_damage_is_the_weakest_part_s_and_the_others_have_theirs_in_proportion(board, kin):
    summary = board({"initial_damage": 0.4}, A=kin[2], B=kin[0]).summary().plain()
    cycles = [channel(model, initial_damage=1).summary().equivalent_cycles for model in kin]
    assert (summary["worst_part"], summary["damage"]) == ("B", 0.4)
    assert by_ref(summary)["A"]["damage"] == pytest.approx(0.4 * cycles[0] / cycles[2])


def test_an_edit_keeps_every_part_s_damage_and_goes_on_at_the_new_rates(board, mixed, kin):
    old = fed(board({"initial_damage": 0.1}, **mixed), slice(HALF))
    changes = {
        "R2": {"model": kin[0], "gain": 1.2},
        "U1": kin[0],
        "U2": {"model": kin[3], "gain": 1.5, "offset_k": -5},
        "Q1": {"model": kin[3], "offset_k": 20},
    }
    new = edited(old, board({"initial_damage": 0.1}, **mixed | changes))
    before, after = by_ref(old.summary().plain()), by_ref(new.summary().plain())
    for ref in mixed:
        assert after[ref]["damage"] == pytest.approx(before[ref]["damage"], rel=1e-12)
    assert len(new.summary().plain()["model_changes"]) == 1
    assert edited(new, board({"initial_damage": 0.1}, **mixed | changes)).summary() == new.summary()

    always = fed(board(**mixed | changes), slice(HALF))
    start = by_ref(always.summary().plain())
    end, got = (by_ref(fed(each, slice(HALF, None)).summary().plain()) for each in (always, new))
    for ref in mixed:
        gained = end[ref]["damage"] - start[ref]["damage"]
        assert got[ref]["damage"] - after[ref]["damage"] == pytest.approx(gained, rel=0.1), ref


def test_new_references_do_not_begin_as_new_parts(board, kin):
    old = fed(board(R1=kin[1], U1=kin[2]))
    new = by_ref(edited(old, board(R1=kin[1], R9=kin[1], IC1=kin[2], C1=kin[0])).summary().plain())
    before, true = by_ref(old.summary().plain()), fed(channel(kin[0])).summary().plain()
    assert new["R9"]["refs"] == ["R1", "R9"] and new["R9"]["damage"] == before["R1"]["damage"]
    assert new["IC1"]["damage"] == before["U1"]["damage"]
    assert [ref for ref, part in new.items() if part["estimated"]] == ["C1"]
    assert new["C1"]["damage"] == pytest.approx(true["damage"], rel=0.3)
    assert new["C1"]["rul_days"] == pytest.approx(true["rul_days"], rel=0.3)


def test_a_channel_goes_from_a_model_to_a_board_and_back(board, kin):
    plain = fed(channel(kin[0]), slice(HALF))
    whole = edited(plain, board(R1=kin[0], U1=kin[2]))
    assert whole.summary().damage == plain.summary().damage
    assert 0 < by_ref(whole.summary().plain())["U1"]["damage"] < plain.summary().damage
    back = edited(fed(whole, slice(HALF, -500)), channel(kin[0]))
    expected = fed(channel(kin[0])).summary().damage
    assert fed(back, slice(-500, None)).summary().damage == pytest.approx(expected, rel=1e-9)


def test_the_spectrum_shares_out_all_the_wear(board, mixed):
    stage = fed(board(**mixed))
    cells = stage.details().spectrum.cells.values()
    assert sum(damage for _, damage in cells) == pytest.approx(1)
    assert sum(count for count, _ in cells) == stage.summary().half_cycles + 1


@pytest.mark.parametrize("heat", [{"gain": 10, "offset_k": 150}, {"gain": 1e-9, "offset_k": -100}])
@pytest.mark.filterwarnings("error")
def test_absurd_heat_stays_finite_and_is_called_extrapolated(board, kin, heat):
    stage = board({"spikes": False}, A={"model": kin[0]} | heat)
    summary = fed(stage, celsius=np.clip(6 * CELSIUS - 220, -89, 249)).summary().plain()
    assert np.isfinite(summary["damage"]) and summary["extrapolated_share"] > 0.5


def test_the_stored_board_is_the_board_and_holds_a_shared_network_once(tmp_path, mixed):
    del mixed["Q2"]
    assembly = assemble(read_board(write_board(tmp_path / "b.toml", ["J1"], **mixed)))
    file, (network,) = stored(assembly)
    again = rebuilt(file, {checksum(network): network}.__getitem__)
    assert [kind.model.onnx for kind in again.kinds] == [k.model.onnx for k in assembly.kinds]
    first, second = (fed(TemperatureChannel("a", each)) for each in (assembly, again))
    assert (first.summary(), first.details()[:3]) == (second.summary(), second.details()[:3])
    assert first.summary().not_assessed == 1


def test_refusals(board, kin):
    with pytest.raises(InputError, match="no part of board 'unit' can be assessed; J1: a conn"):
        board(not_assessed=["J1"])
    stage = board(A=kin[0])
    with pytest.raises(InputError, match="format 2; upgrade"):
        stage.restore(stage.save() | {"board": pack({"format_version": 2})})
    with pytest.raises(InputError, match="do not add up"):
        stage.restore(stage.save() | {"board_totals": pack([])})
