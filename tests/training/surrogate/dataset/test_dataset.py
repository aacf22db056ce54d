import json
import os
import shutil
import signal
from pathlib import Path

import msgspec
import numpy as np
import pytest

from solderlife import InputError
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.temperature.model.card import LifeLaw
from solderlife_training.cluster import cluster
from solderlife_training.fe.twin import Twin, reduction_of
from solderlife_training.packages.joint import as_joint, load_joint
from solderlife_training.surrogate.dataset import folder as files
from solderlife_training.surrogate.dataset.build import build, plan, simulate
from solderlife_training.surrogate.dataset.history import label
from solderlife_training.surrogate.dataset.twin_creep import TwinCreep
from solderlife_training.surrogate.profiles import ProfileKey, generate
from support.temperatures import noisy_days

JOINT = load_joint("r1206-sac305")


def test_profiles_are_repeatable_varied_and_within_limits():
    profiles = [generate(ProfileKey(3, number)) for number in range(80)]
    assert {p.kind for p in profiles} == {"weather", "process", "chamber", "steps", "mixed"}
    for profile in profiles:
        assert (np.diff(profile.times) > 0).all()
        assert -60.001 < profile.temperatures_c.min() <= profile.temperatures_c.max() < 165.001
        assert 0.5 <= profile.gate_k <= 5
    number = [profile.kind for profile in profiles].index("weather")
    again, luckier = generate(ProfileKey(3, number)), generate(ProfileKey(3, number, 1))
    np.testing.assert_array_equal(again.temperatures_c, profiles[number].temperatures_c)
    assert (luckier.kind, luckier.gate_k) == (again.kind, again.gate_k)
    assert not np.array_equal(luckier.temperatures_c, again.temperatures_c)


def test_labels_are_the_creep_that_fell_within_each_half_cycle():
    """With creep equal to time, every label must be its row's duration, glimpses too."""
    times, values = noisy_days(3)
    times -= times[0]
    history = label(
        "", times, values, 1.0, lambda t, c: (t, -t, 7 * t, c), np.random.default_rng(0)
    )
    cycles = history.cycles
    assert (~history.closed).sum() > 5
    np.testing.assert_allclose(history.creep, cycles.end_time - cycles.start_time)
    np.testing.assert_allclose(history.net, -history.creep)
    np.testing.assert_allclose(history.stress_mpa, 7)
    np.testing.assert_allclose(history.shear_mpa, cycles.end_c)
    assert history.as_lived().creep.sum() == pytest.approx(times[-1])


def test_a_channel_on_the_twin_gives_the_creep_of_the_twin_alone():
    times, values = noisy_days(1)
    source, law = TwinCreep(JOINT), LifeLaw(coefficient=300, exponent=1, of="work")
    source.card = msgspec.structs.replace(source.card, life_law=law)
    channel = TemperatureChannel("twin", source)
    for part in np.array_split(np.arange(len(times)), 5):
        channel.feed(times[part], values[part])
    alone = Twin(JOINT).advance(times, values)
    summary = channel.summary().plain()
    assert summary["creep_strain"] == pytest.approx(alone.creep[-1], rel=2e-3)
    assert summary["damage"] == pytest.approx(alone.work_mpa[-1] / law.coefficient, rel=2e-3)


def test_a_killed_worker_and_a_resume_change_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "SHARD_PROFILES", 2)
    manifest = plan(tmp_path, JOINT, seed=5, profiles=16)
    keys = [key for held in manifest.shards().values() for key in held]
    expected = simulate(json.dumps(manifest.joint).encode(), reduction_of(JOINT), keys)
    with cluster(None, workers=2) as client:
        victim = next(iter(client.run(os.getpid).values()))

        def kill_once(done, total):
            if done == 1:
                os.kill(victim, signal.SIGKILL)

        build(tmp_path, client.scheduler.address, 0, kill_once)
        first, *_, last = sorted(tmp_path.glob("*.npz"))
        written, untouched = first.read_bytes(), last.stat().st_mtime_ns
        first.unlink()
        with pytest.raises(InputError, match="unfinished"):
            files.read_histories(tmp_path)
        build(tmp_path, client.scheduler.address, 0, lambda done, total: None)
    assert (first.read_bytes(), last.stat().st_mtime_ns) == (written, untouched)
    for found, alone in zip(files.read_histories(tmp_path).values(), expected, strict=True):
        np.testing.assert_array_equal(found.table, alone.table)

    first.write_bytes(written[:500])
    with pytest.raises(InputError, match=f"{first.name} is damaged"):
        files.read_histories(tmp_path)


def test_a_folder_holds_one_dataset_of_a_known_format(tmp_path):
    plan(tmp_path, JOINT, seed=1, profiles=10)
    with pytest.raises(InputError, match="another seed"):
        plan(tmp_path, JOINT, seed=2, profiles=10)
    with pytest.raises(InputError, match="another joint"):
        plan(tmp_path, load_joint("r0603-sac305"), seed=1, profiles=10)
    (tmp_path / "dataset.json").write_text('{"format_version": 4}')
    with pytest.raises(InputError, match="format 4"):
        files.read_manifest(tmp_path)


def test_a_dataset_of_format_1_opens_whole():
    folder = Path(__file__).with_name("format-1")
    histories = list(files.read_histories(folder).values())
    assert [len(history.table) for history in histories] == [2, 2, 3]
    assert histories[0].creep.sum() == pytest.approx(0.015922348)
    assert (histories[0].cycles.to_c[0], histories[0].cycles.first[0]) == (
        pytest.approx(-0.83102866),
        1,
    )
    assert as_joint(files.read_manifest(folder).joint).part.body_mm[0] == 3.2


def test_a_dataset_of_format_1_is_fitted_under_its_own_law_and_never_mixed(
    solderlife_train, tmp_path
):
    folder = shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "old")
    seed = files.read_manifest(folder).seed
    solderlife_train("dataset", folder, "--profiles", 3, "--seed", seed)
    assert "2D twin" in solderlife_train("dataset", folder, "--seed", seed, status=2).stderr
    done = solderlife_train("fit", folder, "--steps", 1, "--out", tmp_path / "model", "--json")
    assert json.loads(done.stdout)["card"]["life_law"]["name"] == "schubert-half-cycle"
