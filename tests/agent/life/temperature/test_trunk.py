"""Networks stepped side by side, against their own files run as they are written."""

import numpy as np
import onnx
import onnxruntime
import pytest

from solderlife.life.temperature.cycles.features import features
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter
from solderlife.life.temperature.model.network import LOG_CREEP, Model, predict_together
from solderlife.life.temperature.model_folder import load_model, shipped_models
from support.assemblies import write_kin
from support.temperatures import noisy_days

CYCLES = HalfCycleCounter().feed(*noisy_days(40, noise_k=0.6), 1.0).closed


def check(models):
    predictions = predict_together(models, [CYCLES] * len(models), [[]] * len(models))
    for model, (creep, memory) in zip(models, predictions, strict=True):
        session = onnxruntime.InferenceSession(model.onnx)
        inputs = {"features": features(CYCLES), "state": np.zeros(len(memory), "f4")}
        names = [port.name for port in session.get_outputs()]
        own = dict(zip(names, session.run(None, inputs), strict=True))
        np.testing.assert_allclose(
            np.log(creep.total), own["log_creep"].clip(*LOG_CREEP), atol=1e-3
        )
        np.testing.assert_allclose(creep.net / creep.total, own["net_share"], atol=1e-3)
        np.testing.assert_allclose(memory, own["next_state"], atol=1e-3)
        weight = model.card.life_law.weight(np.exp(own.get("log_stress", 0)))
        np.testing.assert_allclose(creep.weight, weight, rtol=1e-3)


def test_shipped_networks_and_their_kin(tmp_path):
    kin = [load_model(write_kin(tmp_path, number)) for number in range(3)]
    shipped = [load_model(name) for name in shipped_models()]
    assert len({model.trunk for model in kin}) == 1 and all(model.bias for model in shipped)
    check([kin[0], *shipped, *kin[1:]])


@pytest.mark.parametrize("change", ["operator", "slope"])
def test_another_graph_with_the_same_weights_runs_as_it_is_written(change):
    base = load_model()
    file = onnx.load_from_string(base.onnx)
    (body,) = [a.g for node in file.graph.node for a in node.attribute if a.name == "body"]
    leaky = next(node for node in body.node if node.op_type == "LeakyRelu")
    if change == "operator":
        leaky.op_type = "Elu"
    else:
        leaky.attribute[0].f = 0.02
    other = Model(base.card, file.SerializeToString())
    assert other.onnx == file.SerializeToString()
    check([other, base, other])
