import msgspec
import numpy as np
import pytest

from solderlife.life.temperature.model_folder import load_model, write_model
from support.temperatures import channel, noisy_days, stamps

KEPT = ("damage", "damage_sequential", "creep_strain", "half_cycles", "samples")


def swapped(times, values, cut, model):
    old, new = channel(), channel(model)
    old.feed(times[:cut], values[:cut])
    new.restore(old.save())
    before = old.summary().plain()
    for key in KEPT:
        assert new.summary().plain()[key] == pytest.approx(before[key], rel=1e-12)
    new.feed(times[cut:], values[cut:])
    return before, new.summary().plain()


def gained(model, times, values, cut, key):
    stage = channel(model)
    stage.feed(times[:cut], values[:cut])
    so_far = stage.summary().plain()[key]
    stage.feed(times[cut:], values[cut:])
    return stage.summary().plain()[key] - so_far


def test_a_swap_keeps_the_damage_and_goes_on_at_the_new_rate():
    times, values = noisy_days(30, step_s=300)
    before, after = swapped(times, values, 3000, "r2512-sac305")
    expected = gained("r2512-sac305", times, values, 3000, "damage")
    assert after["damage"] - before["damage"] == pytest.approx(expected, rel=0.05)
    change = {"time": before["last_time"], "from": "r1206-sac305", "to": "r2512-sac305"}
    assert after["model_changes"] == [{**change, "damage": before["damage"]}]


@pytest.mark.parametrize("swing_k", [0, 1.5])
def test_settling_creep_is_not_counted_again(swing_k):
    times = stamps(40 * 24, 3600)
    values = 100 + swing_k * np.sin(2 * np.pi * times / 86_400)
    before, after = swapped(times, values, 30 * 24, "r0805-sac305")
    settling = gained("r0805-sac305", times[:240], values[:240], 0, "creep_strain")
    assert abs(after["creep_strain"] - before["creep_strain"]) < 0.05 * settling


def test_a_new_life_law_leaves_the_network_running(tmp_path):
    model = load_model()
    write_model(tmp_path, msgspec.structs.replace(model.card, life_factor=0.5), model.onnx)
    times, values = noisy_days(10, step_s=300)
    before, after = swapped(times, values, 1000, tmp_path)
    creep, damage = (gained("r1206-sac305", times, values, 1000, key) for key in KEPT[2::-2])
    assert after["creep_strain"] - before["creep_strain"] == pytest.approx(creep, rel=1e-9)
    assert after["damage"] - before["damage"] == pytest.approx(2 * damage, rel=1e-9)
    assert len(after["model_changes"]) == 1
