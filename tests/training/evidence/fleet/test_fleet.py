"""Generated fleets, and the whole path from real agents' databases and back to them."""

import json
import math

import msgspec
import numpy as np
import pytest
from msgspec.structs import replace

from solderlife.cli import plan, reset, status
from solderlife.core.errors import InputError
from solderlife.inputs.boards import read_board
from solderlife.life.board.assembly import assemble
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.temperature.model.card import Correction
from solderlife.life.temperature.model.correction import corrected_model
from solderlife.life.temperature.model_folder import load_model
from solderlife.life.temperature.wear import ModelId, Wear
from solderlife.monitoring.fleet import ServiceRecord
from solderlife_training.cli import calibrate
from solderlife_training.evidence.fleet.calibration import Choices, calibrate_board, calibrate_model
from solderlife_training.evidence.fleet.status_files import read_fleet
from solderlife_training.evidence.life_tests.weibull import fit_weibull
from support.assemblies import board_channel, by_ref, write_board, write_kin
from support.broker import Broker
from support.in_process import printed_by
from support.service import Service, mission, native, state
from support.temperatures import write_csv

TIME = "2026-01-01T00:00:00Z"


def record(number, parts, failed=False, refs=(), board=None):
    outcome = "failed" if failed else "running"
    return ServiceRecord(str(number), "b", outcome, refs, "new", TIME, TIME, 1.0, board, parts)


def joints(damages, failed, initial=0.0):
    model = ModelId.of_model(load_model())
    return [
        record(n, [Wear((), float(damage), initial, 0.0, 1.0, model)], dead)
        for n, (damage, dead) in enumerate(zip(damages, failed, strict=True))
    ]


def test_a_large_fleet_gives_the_maximum_likelihood_fit():
    lives = 0.5 * np.random.default_rng(0).weibull(7, 1000)
    damages, failed = np.minimum(lives, 0.5), lives < 0.5
    card, _ = calibrate_model(load_model(), joints(damages, failed), Choices())
    fit = fit_weibull(damages, failed)
    assert (card.fleet_factor, card.weibull_shape) == pytest.approx(
        (fit.scale, fit.shape), rel=0.02
    )
    assert card.basis == "fleet" and card.model_error == pytest.approx(0.15, abs=0.01)


def test_used_boards_count_only_from_where_they_entered():
    lives = 0.5 * np.random.default_rng(1).weibull(4, 3000)
    lives = lives[lives > 0.5]
    card, _ = calibrate_model(load_model(), joints(lives, lives > 0, initial=0.5), Choices(4.0))
    assert card.fleet_factor == pytest.approx(0.5, rel=0.03)


@pytest.mark.parametrize("damage", [0.1, 0.9])
def test_survivors_alone_give_a_bound_and_narrow_nothing(damage):
    base = load_model().card
    card, result = calibrate_model(load_model(), joints([damage] * 50, [0] * 50), Choices(4.0, 0.9))
    least = damage * (50 / math.log(10)) ** 0.25
    assert result.findings[0].least_level == pytest.approx(least)
    assert card.fleet_factor == pytest.approx(max(least, 1), rel=0.005)
    assert (card.model_error, card.basis) == (base.model_error, base.basis)


@pytest.mark.parametrize("named", [True, False])
def test_a_board_learns_of_the_failed_kind_its_family_and_no_other(tmp_path, named):
    large, small = ({"package": name} for name in ("R_2512_6332Metric", "R_0402_1005Metric"))
    other = {"model": write_kin(tmp_path, 1)}
    board = read_board(write_board(tmp_path / "b.toml", R1=large, R2=large, R3=small, U1=other))
    kinds = assemble(board).kinds
    lives = 0.5 * np.random.default_rng(2).weibull(4, (300, 2)).min(axis=1)
    records = []
    for n, life in enumerate(lives.tolist()):
        parts = [
            Wear(kind.refs, min(life, 0.35) * pace, 0.0, 0.0, 1.0, ModelId.of_model(kind.model))
            for kind, pace in zip(kinds, (1, 0.05, 0.05), strict=True)
        ]
        records.append(record(n, parts, life < 0.35, ("R2",) * (named and life < 0.35), "unit"))
    r1, r2, r3, u1 = (p.correction for p in calibrate_board(board, records, Choices())[0].parts)
    assert r1 == r2 and r1.level == pytest.approx(0.5, rel=0.08) and u1 is None
    assert 0.5 < r3.level < 0.8 and not r3.failures and r3.model_error > 2 * r1.model_error


def test_damage_that_another_model_counted_is_left_out_aloud():
    records = joints([0.4, 0.5, 0.3, 0.01, 0.45], [1, 1, 0, 1, 1])
    [part] = records[0].parts
    other = ModelId.of_model(load_model("r0603-sac305"))
    odd = [
        record(7, [replace(part, model=other)], True),
        record(8, [replace(part, other_share=0.5)]),
    ]
    card, result = calibrate_model(load_model(), records + odd, Choices())
    assert card == calibrate_model(load_model(), records, Choices())[0]
    for words in ("r0603-sac305", "changed in service", "--leave-out 3"):
        assert any(words in warning for warning in result.warnings)
    with pytest.raises(InputError, match="no record can be used"):
        calibrate_model(load_model(), odd, Choices())


def test_a_failure_is_never_taken_for_a_survivor_nor_the_reverse(tmp_path):
    records = joints([0.4, 0.5, 0.3], [1, 1, 0])
    unknown_part = replace(records[0], id="9", failed_refs=("R9",))
    card, result = calibrate_model(load_model(), [*records, unknown_part], Choices())
    assert (card.correction.failures, card.correction.survivors, result.failed) == (2, 1, 2)
    assert "no wear was counted for the part that failed" in result.warnings[0]
    edited = {"records_version": 1, "records": [replace(unknown_part, outcome="survived")]}
    (tmp_path / "a.json").write_bytes(msgspec.json.encode(edited))
    with pytest.raises(InputError, match="has not failed"):
        read_fleet([tmp_path / "a.json"])


def test_a_board_in_several_files_counts_once_as_it_ended(tmp_path):
    [old], [new] = joints([0.2], [0]), joints([0.3], [1])
    texts = [msgspec.json.encode({"records_version": 1, "records": [r]}) for r in (new, old)]
    (tmp_path / "a.json").write_bytes(b"\n".join(texts))
    (tmp_path / "b.json").write_text(texts[1].decode(), "utf-16")
    assert read_fleet([tmp_path / "a.json", tmp_path / "b.json"])[0] == [new]
    respelt = replace(old, first_time="2026-01-01T01:00:00+01:00")  # as PowerShell saves it
    (tmp_path / "b.json").write_bytes(
        msgspec.json.encode({"records_version": 1, "records": [respelt]})
    )
    assert read_fleet([tmp_path / "a.json", tmp_path / "b.json"])[0] == [new]
    for imported, count in (False, 2), (True, 1):  # a copied database, or the same board's past
        earlier = replace(new, first_time="2025-01-01T00:00:00Z", imported=imported)
        document = {"records_version": 1, "records": [old, earlier]}
        (tmp_path / "a.json").write_bytes(msgspec.json.encode(document))
        assert len(read_fleet([tmp_path / "a.json"])[0]) == count


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"channels": []}', "upgrade that agent"),
        ('{"records_version": 2}', "format 2"),
        ('{"records_version": 1, "records": [{}]}', "missing required field"),
        ('{"records_version": 1, "rec', "Unterminated"),
        ("[" * 100_000, "recursion"),
    ],
    ids=lambda value: value[:20],
)
def test_other_files_are_refused(tmp_path, text, words):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(InputError, match=f"a.json.*{words}"):
        read_fleet([tmp_path / "a.json"])


def test_a_correction_holds_for_a_channels_past_and_can_be_taken_back():
    times, values = mission(1500, step_s=300)
    base = load_model()
    halved = corrected_model(base, Correction(level=0.5, failures=9))
    for first, then in (base, halved), (halved, base):
        before, after, whole = (TemperatureChannel("c", m, 1.0, 0.1) for m in (first, then, then))
        before.feed(times[:1200], values[:1200])
        after.restore(before.save())
        after.feed(times[1200:], values[1200:])
        whole.feed(times, values)
        for key in ("damage", "damage_sequential", "creep_strain", "rul_days", "model_changes"):
            assert after.summary().plain()[key] == pytest.approx(
                whole.summary().plain()[key], rel=1e-3
            )


@pytest.mark.broker
def test_from_two_agents_to_a_calibrated_board_and_back(tmp_path):
    path = write_board(tmp_path / "board.toml", ["J1"], R1="r1206-sac305", R2="r0603-sac305")
    tables = '[[channel]]\nname = "board"\ntopic = "in/board"\nboard = "../board.toml"\n'
    times, values = mission(400, step_s=900)

    def cli(command, *arguments):
        return printed_by(command, *arguments, cwd=tmp_path)

    def saved(agent, name):
        (tmp_path / name).write_text(cli(status.command, "--config", agent.config, "--json"))
        return json.loads((tmp_path / name).read_text())

    def calibrated(*files):
        flags = "--board", path, "--out", path, "--shape", 4, "--json"
        return json.loads(cli(calibrate.command, *files, *flags))

    for name in "ab":
        (tmp_path / name).mkdir()
    with Broker(tmp_path) as broker, broker.client("out/#") as client:
        with Service(tmp_path / "a", broker.port, tables) as a:
            a.start()
            client.send_all(native(times, values))
            first = state(client, samples=400)
            saved(a, "early.json")
            for words, cause in ("R9", "no assessed part"), ("J1", "reset without --failed"):
                with pytest.raises(InputError, match=cause):
                    cli(reset.command, "board", "--config", a.config, "--failed", words)
            said = cli(reset.command, "board", "--config", a.config, "--failed", "R1")
            with pytest.raises(InputError, match="already recorded"):
                cli(reset.command, "board", "--config", a.config, "--failed", "R1")
            client.send_all(native(times[:300], values[:300]))
            state(client, samples=300)
        assert "R1 failed at" in said
        assert "R1 failed at" in cli(status.command, "--config", a.config, "--retired")
        cli(reset.command, "board", "--config", a.config)  # the agent was killed
        failed, survived = saved(a, "a.json")["records"]
        assert [(r["outcome"], r["began"]) for r in (failed, survived)] == [
            ("failed", "unknown"), ("survived", "new"),
        ]  # fmt: skip
        assert {p["refs"][0]: p["damage"] for p in failed["parts"]} == {
            ref: part["damage"] for ref, part in by_ref(first).items()
        }

        with Service(tmp_path / "b", broker.port, tables) as b:
            b.start()
            client.send_all(native(times, values))
            state(client, samples=400)
            saved(b, "b.json")
            b.kill()
            once = calibrated("early.json", "a.json", "b.json", "a.json")
            assert (once["failures"], once["survivors"]) == (1, 2)
            level = once["parts"][0]["level"]
            assert level < 0.8 and once["parts"][0]["refs"] == ["R1"]
            b.start().stop()
            [now] = saved(b, "b.json")["channels"]
    assert now["damage"] == pytest.approx(first["damage"] / level) and not now["model_changes"]
    replayed = board_channel(path)
    replayed.feed(times, values)
    assert now["rul_days"] == pytest.approx(replayed.summary().plain()["rul_days"], rel=1e-3)
    written = path.read_text()
    assert calibrated("a.json", "b.json")["parts"][0]["level"] == level
    assert path.read_text() == written
    write_csv(tmp_path / "log.csv", times, values)
    planned = json.loads(cli(plan.command, "log.csv", "--board", path, "--years", 1, "--json"))
    assert planned["channel"]["damage"] == pytest.approx(now["damage"])


def test_a_corrected_model_is_corrected_afresh(tmp_path):
    records = joints([0.4, 0.5, 0.3, 0.35], [1, 1, 0, 0])
    document = {"channels": [], "records_version": 1, "records": records}
    (tmp_path / "s.json").write_bytes(msgspec.json.encode(document))
    printed_by(calibrate.command, "s.json", "--out", "once", cwd=tmp_path)
    printed_by(calibrate.command, "s.json", "--model", "./once", "--out", "twice", cwd=tmp_path)
    once, twice = (load_model(tmp_path / name).card for name in ("once", "twice"))
    assert replace(twice, name="once") == once and once.fleet_factor < 0.7


def test_failures_that_are_defects_set_no_shape():
    records = joints([3e-5, 2e-5, *[0.2] * 50], [True, True, *[False] * 50])
    with pytest.raises(InputError, match=r"defects and not wear.*--leave-out 1,"):
        calibrate_model(load_model(), records, Choices())
    card, _ = calibrate_model(load_model(), records, Choices(shape=4))
    assert card.weibull_shape == 4
