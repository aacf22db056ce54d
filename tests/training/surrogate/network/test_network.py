import json

import jax
import jax.numpy as jnp
import msgspec
import numpy as np
import optax
import pytest

from solderlife import SolderlifeError
from solderlife.inputs.logs import LogOptions
from solderlife.life.temperature.model_folder import load_model, shipped_models
from solderlife_training.fe.twin import reduction_of
from solderlife_training.packages.joint import as_joint, load_joint
from solderlife_training.surrogate.dataset.build import simulate
from solderlife_training.surrogate.network import export, fitting
from solderlife_training.surrogate.network.evaluation import evaluate
from solderlife_training.surrogate.network.examples import windows
from solderlife_training.surrogate.network.rotated_adam import scale_by_rotated_adam
from solderlife_training.surrogate.network.scores import compare, overview
from solderlife_training.surrogate.network.training_data import TrainingData
from solderlife_training.surrogate.profiles import ProfileKey
from support.temperatures import noisy_days, write_csv

UNSEEN_SEED = 987_654


@pytest.fixture(scope="module")
def histories():
    joint = load_joint("r1206-sac305")
    return simulate(
        msgspec.json.encode(joint),
        reduction_of(joint),
        [ProfileKey(UNSEEN_SEED, number) for number in range(30)],
    )


def fit(histories, folder, **recipe):
    material = TrainingData("tiny", "", None, {}, histories[:25], histories[25:])
    return fitting.fit(material, fitting.Recipe(**recipe), folder, lambda done, total: None)


def test_a_seeded_fit_learns_repeats_and_owns_up_to_being_poor(histories, tmp_path):
    model, again = (fit(histories, tmp_path / name, steps=150, seed=4) for name in "ab")
    assert model.onnx == again.onnx
    assert overview([compare(model, history) for history in histories[:25]])["r2_median"] > 0.5
    assert "the fit is poor" in fitting.warnings(model.card)[0]
    assert fitting.warnings(load_model().card) == []


def test_the_stateless_network_has_no_memory(histories, tmp_path):
    model = fit(histories, tmp_path, steps=2, carries_state=False)
    cycles = max(histories, key=lambda history: len(history.table)).as_lived().cycles
    assert not any(model.predict(cycles, [])[1])
    assert any(load_model().predict(cycles, [])[1])
    assert not export.from_onnx(model).carries_state


def test_the_export_matches_jax_and_the_check_can_fail(histories):
    model = load_model()
    network, history = export.from_onnx(model), max(histories, key=lambda h: len(h.table))
    assert export.to_onnx(network, with_stress=True) == model.onnx
    assert export.check_export(network, model, history) < 1e-3
    with pytest.raises(SolderlifeError, match="off the trained network"):
        export.check_export(network._replace(scale=1.01 * network.scale), model, history)


def test_lanes_live_through_whole_histories():
    begins = np.zeros(100, np.float32)
    begins[[0, 3, 50, 51]] = 1
    blocks = windows(begins, lanes=3, steps=7, seed=0)
    for lane in np.vstack([next(blocks) for _ in range(40)]).T:
        restarts = begins[lane[1:]] == 1
        assert begins[lane[0]] == 1
        assert (np.diff(lane)[~restarts] == 1).all()
        assert set(lane[:-1][restarts]) <= {2, 49, 50, 99}


def test_rotated_adam_beats_plain_adam_on_correlated_inputs():
    random = np.random.default_rng(0)
    turn = np.linalg.qr(random.normal(size=(8, 8)))[0]
    batches = jnp.array(random.normal(size=(1000, 16, 8)) * np.logspace(0, -2, 8) @ turn)
    answer = random.normal(size=(8, 3))

    def error(scaling):
        rate = optax.linear_schedule(0.05, 0, len(batches))
        optimiser = optax.chain(scaling, optax.scale_by_learning_rate(rate))

        def step(carried, inputs):
            weights, moments = carried
            gradient = jax.grad(lambda w: jnp.abs(inputs @ (w["w"] - answer)).mean())(weights)
            updates, moments = optimiser.update(gradient, moments)
            return (optax.apply_updates(weights, updates), moments), None

        start = {"w": jnp.zeros((8, 3))}
        (weights, _), _ = jax.lax.scan(step, (start, optimiser.init(start)), batches)
        return np.abs(weights["w"] - answer).max()

    assert error(scale_by_rotated_adam()) < min(0.02, error(optax.scale_by_adam()) / 10)


@pytest.mark.parametrize("name", shipped_models())
def test_shipped_models_follow_the_present_twin(name, tmp_path):
    model = load_model(name)
    assert as_joint(model.card.joint) == load_joint(name)
    log = write_csv(tmp_path / "log.csv", *noisy_days(4))
    chamber, days = evaluate(model, logs=[str(log)]).named
    assert max(abs(chamber.creep_error), abs(days.creep_error)) < 0.03
    assert max(abs(chamber.damage_error), abs(days.damage_error)) < 0.08
    assert days.r2 > 0.99


@pytest.mark.parametrize(
    ("file", "column"),
    [
        ("nab_machine_temperature.csv", None),
        ("nrel_pv_inverter_serf_west.csv", "module_temp_1__781"),
        ("tmy3_greensboro_year.CSV", "Dry-bulb (C)"),
    ],
)
def test_the_default_model_on_real_logs(real_data, file, column):
    log = str(real_data / "temperature" / file)
    _, result = evaluate(load_model(), logs=[log], options=LogOptions(column=column)).named
    assert abs(result.creep_error) < 0.05
    assert abs(result.damage_error) < 0.08
    assert result.r2 > 0.97


def test_simulate_and_replay_cut_alike(solderlife, solderlife_train, tmp_path):
    log = write_csv(tmp_path / "log.csv", *noisy_days(2))
    (twin,), (network,) = (
        json.loads(run(verb, log, "--json", "--half-cycles", tmp_path / verb).stdout)["channels"]
        for run, verb in ((solderlife_train, "simulate"), (solderlife, "replay"))
    )
    assert twin.keys() == network.keys()
    assert twin["damage"] == pytest.approx(network["damage"], rel=0.08)
    cuts = [
        [line.split(",")[:4] for line in (tmp_path / verb).read_text().splitlines()]
        for verb in ("simulate", "replay")
    ]
    assert cuts[0] == cuts[1]
    assert len(cuts[0]) == twin["half_cycles"] + 1
