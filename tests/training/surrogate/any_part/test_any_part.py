import shutil
from pathlib import Path

import msgspec
import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from solderlife.life.parts import FAMILIES
from solderlife.life.parts.models import part_model
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.network import FOLDER, NETWORK
from solderlife.life.parts.quantities import coordinates
from solderlife.life.parts.signature_map import SignatureMap
from solderlife.life.temperature.model_folder import shipped_folder
from solderlife_training.fe.reduced.reduction import reduce
from solderlife_training.fe.twin import full_model
from solderlife_training.packages.joint import joint_of
from solderlife_training.surrogate.any_part.mapping import regression
from solderlife_training.surrogate.any_part.runs import read_runs, simulate
from solderlife_training.surrogate.any_part.sampling import sample
from solderlife_training.surrogate.network.evaluation import evaluate
from support.joints import SMALL

RUNS = Path(__file__).parents[4] / "training" / "runs"


def shipped_map(family):
    text = (shipped_folder() / FOLDER / f"{family}.json").read_bytes()
    return msgspec.json.decode(text, type=SignatureMap)


def test_the_map_is_the_regression_that_scikit_learn_makes_and_predicts_runs_left_out():
    runs = np.array(shipped_map("chip").runs)[:40]
    values = np.array([run.signature[3] for run in read_runs(RUNS, "chip")[:40]])
    fitted = regression(runs, values, np.zeros(40))
    ours = fitted.kernel
    kernel = ours.plane**2 * kernels.DotProduct(1) + kernels.WhiteKernel(ours.noise**2)
    for each in ours.departures:
        rates = np.pad(each.rates, (0, runs.shape[1] - len(each.rates)), constant_values=1e-9)
        kernel += each.size**2 * kernels.Matern(1 / rates, nu=2.5)

    def theirs(kept, at):
        peer = GaussianProcessRegressor(kernel, optimizer=None)
        return fitted.mean + peer.fit(runs[kept], values[kept] - fitted.mean).predict([at])[0]

    between, count = runs[:2].mean(axis=0), runs.shape[1]
    mapped = SignatureMap(1, [0] * count, [1] * count, runs.tolist(), [fitted])
    assert mapped(between)[0] == pytest.approx(theirs(slice(None), between), abs=1e-3)
    errors = [theirs(np.arange(40) != n, runs[n]) - values[n] for n in range(40)]
    assert fitted.error == pytest.approx(np.sqrt(np.mean(np.square(errors))), abs=1e-3)
    assert fitted.error < values.std() / 4


@pytest.mark.parametrize("family", FAMILIES)
def test_the_shipped_map_goes_through_the_kept_runs_in_todays_coordinates(family):
    shipped, runs = shipped_map(family), read_runs(RUNS, family)
    assert len(shipped.runs) == len(runs)
    noise = np.array([each.kernel.noise for each in shipped.regressions])
    for run, scaled in list(zip(runs, shipped.runs, strict=True))[:: len(runs) // 8]:
        at = coordinates(run.part, run.mounting)
        np.testing.assert_allclose((at - shipped.centre) / shipped.spread, scaled, atol=1e-3)
        known, harmless = len(run.signature), max(np.log(0.01) - run.signature[3], 0)
        missed = abs(shipped(at)[:known] - run.signature)
        assert (missed < 4 * noise[:known] + 0.01 + harmless).all()


def test_a_kept_run_is_what_todays_twin_gives():
    kept = read_runs(RUNS, "power")[0]
    run = simulate("power", 0, kept)[0]
    assert (run.part, run.signature) == (kept.part, pytest.approx(kept.signature, abs=0.08))


def test_a_run_of_format_1_is_renewed_as_far_as_it_must_be():
    for family in "bga", "qfn":
        kept = min(read_runs(RUNS, family)[:30], key=lambda run: run.part.pins)
        old = msgspec.structs.replace(kept, signature=[0.0] * 5, format_version=1)
        run, system = simulate(family, old.number, old)
        assert old.outdated and not run.outdated
        expected = kept.signature if system else [*old.signature, kept.signature[-1]]
        assert run.signature == pytest.approx(expected, abs=0.08)
        assert (system is None) == (family == "bga")


def test_a_parts_card_leads_to_its_twin():
    model = part_model(SMALL["chip"].part, Mounting(thickness_mm=0.8))
    assert abs(evaluate(model).named[0].damage_error) < 0.25


def test_one_command_rebuilds_what_ships(solderlife_train, tmp_path):
    out, few = tmp_path / "new", tmp_path / "runs"
    shutil.copytree(RUNS, few)
    for path in few.glob("*.jsonl"):
        runs = read_runs(few, path.stem)[: 60 if path.stem == "chip" else 4]
        path.write_bytes(msgspec.json.Encoder().encode_lines(runs))
    solderlife_train("parts", few, "--out", out, "--profiles", 20, "--steps", 2, "--workers", 1)
    shipped = shipped_folder() / FOLDER
    assert {file.name for file in out.iterdir()} == {file.name for file in shipped.iterdir()}
    assert (out / NETWORK).stat().st_size == (shipped / NETWORK).stat().st_size
    rebuilt = msgspec.json.decode((out / "chip.json").read_bytes(), type=SignatureMap)
    at = coordinates(SMALL["chip"].part, Mounting())
    assert rebuilt(at) == pytest.approx(shipped_map("chip")(at), abs=0.3)


@pytest.mark.slow
def test_a_twin_is_not_refused_for_the_error_of_the_run_that_checks_it():
    joint = joint_of("small", *sample("qfn", 1220, 0))
    assert abs(reduce(full_model(joint)).errors).max() < 0.03
