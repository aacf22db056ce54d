"""Runs creep networks in onnxruntime, many at once where they share their weights.

A model's graph takes `features` (half-cycles × features) and `state`, steps through the half-cycles
in order, and returns `log_creep` and `net_share` for each, and `next_state`. Under a life law of
work it also returns `log_stress`: the mean stress, in MPa, at which each half-cycle crept.

The networks of a board's parts differ only in the bias of their first layer. The rest is their
trunk, which is held once, and laid out anew as a graph that steps all of them side by side.
"""

import hashlib
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np
import onnxruntime

from solderlife.life.temperature.model import onnx_format
from solderlife.life.temperature.model.onnx_format import Singles, node

OUTPUTS = ["log_creep", "net_share", "next_state"]
STRESS_OUTPUT = "log_stress"
#: The step of a network that `solderlife-train fit` wrote, and what may stand around it.
_STEP = "Sub Mul Gemm Gemm LeakyRelu Gemm LeakyRelu Gemm Split Tanh Sigmoid Tanh Add Sub Mul Add"
_AROUND = {"Unsqueeze", "Scan", "Reshape", "Mul", "Add"}


class Steps(NamedTuple):
    """By network: log creep, net share and any log stress for each half-cycle, and the state."""

    heads: Singles
    states: Singles


class Trunk:
    """Any other graph than `fit`'s is a trunk with an empty bias, and runs as it is written."""

    def __init__(self, onnx: bytes, own: onnxruntime.InferenceSession) -> None:
        #: The file, with a bias of zeros.
        self.onnx = onnx
        self.gives_stress = any(port.name == STRESS_OUTPUT for port in own.get_outputs())
        self._runner: _AsWritten | _SideBySide = _AsWritten(own, self.gives_stress)

    def run(self, rows: Singles, biases: Singles, states: Singles) -> Steps:
        """`rows` are features, by half-cycle and network."""
        return self._runner.run(rows, biases, states)

    def widen(self, bias: bytes) -> bool:
        """Step side by side from now on, if that gives what the file with this bias gives."""
        try:
            wide = _SideBySide(onnx_format.read_graph(self.onnx), self.gives_stress)
            trial = wide.trial(bias)
            expected, got = self._runner.run(*trial), wide.run(*trial)
            same = all(np.allclose(a, b, 1e-4, 1e-4) for a, b in zip(expected, got, strict=True))
        except Exception:  # onnxruntime's errors share no base class
            return False
        if same:
            self._runner = wide
        return same


_trunks: "WeakValueDictionary[bytes, Trunk]" = WeakValueDictionary()


def split(onnx: bytes) -> tuple[Trunk, bytes]:
    """A network's trunk, which is the same object for all that share it, and its own bias."""
    place = onnx_format.locate(onnx, "bias_1")
    bias = onnx[place]
    blank = onnx[: place.start] + bytes(len(bias)) + onnx[place.stop :]
    key = hashlib.sha256(blank).digest()
    if (trunk := _trunks.get(key)) is None:
        own = _session(onnx)
        trunk = Trunk(blank, own)
        if not (bias and trunk.widen(bias)):
            return Trunk(onnx, own), b""
        _trunks[key] = trunk
    return trunk, bias


def with_bias(trunk: bytes, bias: bytes) -> bytes:
    """The network that `split` was given."""
    place = onnx_format.locate(trunk, "bias_1") if bias else slice(0, 0)
    return trunk[: place.start] + bias + trunk[place.stop :]


def _session(onnx: bytes) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_cpu_mem_arena = False
    options.log_severity_level = 4
    return onnxruntime.InferenceSession(onnx, options, ["CPUExecutionProvider"])


class _AsWritten:
    def __init__(self, session: onnxruntime.InferenceSession, with_stress: bool) -> None:
        self._session, self._outputs = (
            session,
            [*OUTPUTS, STRESS_OUTPUT] if with_stress else OUTPUTS,
        )

    def run(self, rows: Singles, biases: Singles, states: Singles) -> Steps:
        results = [
            self._session.run(self._outputs, {"features": rows[:, lane].copy(), "state": state})
            for lane, state in enumerate(states)
        ]
        heads = np.array([[creep, share, *stress] for creep, share, _, *stress in results])
        return Steps(heads, np.array([result[2] for result in results]))


class _SideBySide:
    """All products are inside one Scan step, so no result depends on the batch's length.

    The state is carried halved, which spares a node and rounds nothing.
    """

    def __init__(self, file: onnx_format.OnnxGraph, with_stress: bool) -> None:
        (step,) = file.bodies
        if step.operators != _STEP.split() or not _AROUND.issuperset(file.operators):
            raise ValueError("it is another kind of network")
        known, ends = step.constants, file.constants
        self._centre, self._scale = known["centre"], known["scale"]
        self._log_creep = ends["log_scale"], ends["log_centre"]
        self._log_stress = ends["stress_centre"] if with_stress else None
        width, narrow = len(known["bias_1"]), len(known["bias_2"])
        weights = {
            "from_features": known["from_features"].reshape(-1, width),
            "from_state": 2 * known["from_state"].reshape(-1, width),
            "hidden": known["hidden"].reshape(width, narrow),
            "bias_2": known["bias_2"],
        }
        size = self._state_size = len(weights["from_state"])
        columns = {"heads": np.s_[: -2 * size], "gate": np.s_[-2 * size : -size]}
        for name, part in (columns | {"candidate": np.s_[-size:]}).items():
            weights[f"to_{name}"] = known["output"].reshape(narrow, -1)[:, part]
            weights[f"bias_{name}"] = known["bias_3"][part]
        nodes = [
            node("Gemm", "row from_features biases", "driven"),
            node("Gemm", "before from_state driven", "sum_1"),
            node("LeakyRelu", "sum_1", "layer_1"),
            node("Gemm", "layer_1 hidden bias_2", "sum_2"),
            node("LeakyRelu", "sum_2", "layer_2"),
            *(node("Gemm", f"layer_2 to_{n} bias_{n}", n) for n in (*columns, "candidate")),
            node("Sigmoid", "gate", "rate"),
            node("Tanh", "candidate", "target"),
            node("Sub", "target before", "distance"),
            node("Mul", "rate distance", "move"),
            node("Add", "before move", "after"),
        ]
        body = onnx_format.graph(nodes, {"before": 2, "row": 2}, {"after": 2, "heads": 2}, weights)
        whole = onnx_format.graph(
            [onnx_format.scan(body, "states rows", "ends all_heads")],
            {"rows": 3, "biases": 2, "states": 2},
            {"ends": 2, "all_heads": 3},
            {},
        )
        self._session = _session(onnx_format.model_of(whole))

    def run(self, rows: Singles, biases: Singles, states: Singles) -> Steps:
        scaled = (rows - self._centre) * self._scale
        halved, raw = self._session.run(
            None, {"rows": scaled, "biases": biases, "states": states / 2}
        )
        creep, net, *others = raw.T.copy()
        heads = [creep * self._log_creep[0] + self._log_creep[1], np.tanh(net)]
        if self._log_stress is not None:
            heads.append(others[1] + self._log_stress)
        return Steps(np.array(heads).swapaxes(0, 1), 2 * halved)

    def trial(self, bias: bytes) -> tuple[Singles, Singles, Singles]:
        """Arguments for `run` that sweep the features' usual ranges."""
        sweep = np.sin(np.arange(16.0 * len(self._centre)) ** 2).astype(np.float32)
        rows = self._centre + sweep.reshape(16, 1, -1) / self._scale
        return rows, np.frombuffer(bias, "<f4")[None], sweep[None, : self._state_size]
