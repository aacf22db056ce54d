import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solderlife.life.temperature.fatigue.chamber import chamber_cycles
from solderlife.life.temperature.fatigue.damage import Load, count
from solderlife.life.temperature.fatigue.rainflow import Pairing, Rainflow
from solderlife.life.temperature.model.card import LifeLaw
from solderlife.life.temperature.model.creep import Creep
from support.contract import check_contract
from support.legs import count_legs, legs_between
from support.temperatures import START, SUPERLINEAR, channel, noisy_days, stamps, summary


def chamber(cycles, *shape, **options):
    times, values = chamber_cycles(cycles, *shape)
    return summary(values, START + times, **options)


def test_schubert_per_half_cycle_and_per_cycle():
    assert 1 / LifeLaw().damage(0.01) == pytest.approx(4.5 * 0.01**-1.295)
    assert LifeLaw(per="cycle").damage(0.01) / LifeLaw().damage(0.01) == pytest.approx(1.227, 1e-3)


LEGS = st.lists(
    st.tuples(st.floats(1, 50), st.floats(0, 1e-2), st.floats(-1, 1)), min_size=1, max_size=40
)


def drawn(legs):
    ranges_k, creep, shares = np.array(legs).T
    turns_c = np.append(0, np.cumsum(ranges_k * (-1.0) ** np.arange(len(legs))))
    return legs_between(turns_c), creep, shares * creep


@given(LEGS)
def test_pairing_neither_makes_nor_loses_creep(legs):
    cycles, creep, net = drawn(legs)
    totals = count_legs(Rainflow(), cycles, creep, net).totals
    np.testing.assert_allclose(totals, creep.cumsum(), atol=1e-15)


@given(LEGS)
def test_many_joints_at_once_get_what_each_gets_alone(legs):
    cycles, creep, net = drawn(legs)
    law = LifeLaw("curved", 100, 1.2, "cycle", "work", 1e-6, 1400).damage
    scales = np.geomspace(1e-3, 1, 12)
    loads = [Load(Rainflow(), cycles, Creep(x * creep, x * net), law, 1e-4) for x in scales]
    for scale, paired in zip(scales, count(Pairing.of(Rainflow(), cycles), loads), strict=True):
        alone = count_legs(Rainflow(), cycles, scale * creep, scale * net, law, 1e-4)
        np.testing.assert_allclose(paired.totals, alone.totals, rtol=1e-12, atol=1e-30)


@pytest.mark.parametrize("shape", [(), (0, 100, 600, 300), (20, 70, 600, 600)])
@pytest.mark.parametrize("cycles", [20, 3000])
def test_on_clean_cycles_both_sums_agree(shape, cycles):
    result = chamber(cycles, *shape, model=SUPERLINEAR)
    assert result["damage"] == pytest.approx(result["damage_sequential"], rel=0.02)


def test_equivalent_cycles_count_the_reference_cycle():
    assert chamber(200)["equivalent_cycles"] == pytest.approx(200, rel=0.02)


@pytest.mark.parametrize("mean_c", [25, 45, 70])
def test_a_ripple_hardly_lowers_damage(mean_c):
    times = stamps(10 * 1440)
    day = mean_c + 25 * np.sin(2 * np.pi * (times - START) / 86_400)
    smooth = summary(day, times, model=SUPERLINEAR)
    rippled = summary(day + 2 * np.sin(2 * np.pi * times / 600), times, model=SUPERLINEAR)
    assert rippled["damage"] > 0.85 * smooth["damage"]
    assert rippled["damage_sequential"] < 0.5 * smooth["damage_sequential"]


@pytest.mark.parametrize("mean_c", [10, 35, 70])
def test_sensor_noise_is_not_taken_for_wear(mean_c):
    """Without creep, a swing does no damage however often it comes."""
    times = stamps(4 * 8640, 10)
    day = mean_c + 20 * np.sin(2 * np.pi * (times - START) / 86_400)
    noisy = summary(day + np.random.default_rng(0).normal(0, 0.3, len(times)), times)
    assert noisy["half_cycles"] > 1000
    assert noisy["damage"] == pytest.approx(summary(day, times)["damage"], rel=0.2)


def test_a_month_at_110_degrees_is_not_free():
    result = summary([25, 110, 110], START + np.array([0, 900, 30 * 86_400]))
    assert (result["half_cycles"], result["samples"]) == (0, 3)
    assert result["creep_strain"] > 3e-3


@pytest.mark.parametrize(
    ("shape", "gate_k"),
    [((-89, 249, 1, 1), 1), ((-40, 125, 1e8, 1e8), 1), ((-40, 125, 0, 0), 1), ((), 20)],
)
def test_outside_its_training_the_model_says_so_and_stays_finite(shape, gate_k):
    stage = channel(gate_k=gate_k, spikes=False)
    times, values = chamber_cycles(3, *shape)
    stage.feed(times, values)
    result = stage.summary().plain()
    assert result["extrapolated"] >= result["half_cycles"] - 1 > 0
    assert result["extrapolated_share"] > 0
    assert 0 < result["damage"] < np.inf
    assert 0 <= result["rul"] <= 1


def test_ordinary_service_is_not_extrapolated():
    times, values = noisy_days(5)
    assert summary(values, times)["extrapolated"] == chamber(5)["extrapolated"] == 0


def test_initial_damage_adds_and_life_stops_at_zero():
    new, used = chamber(50), chamber(50, initial_damage=0.999)
    assert used["damage"] == pytest.approx(new["damage"] + 0.999)
    assert (new["rul"], used["rul"]) == (1 - new["damage"], 0)


def test_the_spectrum_holds_all_the_damage():
    stage = channel()
    stage.feed(*noisy_days(4))
    cells, result = stage.details().spectrum.cells.values(), stage.summary().plain()
    assert sum(damage for _, damage in cells) == pytest.approx(result["damage"])
    assert sum(count for count, _ in cells) == result["half_cycles"] + 1


@pytest.mark.parametrize("seed", range(3))
def test_contract(seed):
    times, values = noisy_days(12, step_s=300, noise_k=0.5, seed=seed)
    times[2000:] += 3 * 86_400
    values[[50, 900]] = np.nan, 200
    assert check_contract(channel, times, values, seed=seed)["half_cycles"] > 300


def test_state_does_not_grow():
    stage, sizes = channel(), []
    times, values = noisy_days(100, step_s=600)
    for part in np.array_split(np.arange(len(times)), 4):
        stage.feed(times[part], values[part])
        sizes.append(sum(len(data) for name, data in stage.save().items() if "usage" not in name))
    assert sizes[-1] < 1.3 * sizes[0] < 12_000


def test_a_bias_in_the_net_creep_does_not_make_damage_gather_pace():
    """Equal days inside one wide swing, whose creep is all said to go one way."""
    stack, law = Rainflow(), LifeLaw().damage
    creep = np.array([1e-3, *[1e-5] * 7300])
    cycles = legs_between([0, *[40, 30] * 3650, 40])
    totals = count_legs(stack, cycles, creep, creep, law, creep_per_k=1e-4).totals[::2]
    assert stack.stack[0].creep == pytest.approx(40 * 1e-4)
    assert totals[-1] - totals[-366] == pytest.approx(365 * 2 * law(1e-5))
