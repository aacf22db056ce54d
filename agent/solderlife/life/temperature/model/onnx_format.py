"""The few fields of onnx.proto that reading weights and writing one graph need.

The onnx package and its protobuf runtime would cost the agent more memory than all its models.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solderlife.core.protobuf import BYTES, field, fields, read_varint

Singles = NDArray[np.float32]

_OPSET, _IR_VERSION, _FLOAT, _AN_INT, _A_GRAPH = 17, 8, 1, 2, 5
# The tags of the fields that are read.
_GRAPH, _NODE, _TENSOR, _OPERATOR = 7 << 3 | BYTES, 1 << 3 | BYTES, 5 << 3 | BYTES, 4 << 3 | BYTES
_ATTRIBUTE, _BODY = 5 << 3 | BYTES, 6 << 3 | BYTES
_DATA_TYPE, _NAME, _RAW_DATA = 2 << 3, 8 << 3 | BYTES, 9 << 3 | BYTES


class OnnxGraph(NamedTuple):
    operators: list[str]
    #: The constants that are stored as raw single floats, flattened.
    constants: dict[str, Singles]
    #: The graphs inside its nodes.
    bodies: list["OnnxGraph"]


def read_graph(model: bytes) -> OnnxGraph:
    """Of a file that onnxruntime has accepted."""
    return _graph(dict(fields(memoryview(model)))[_GRAPH])


def locate(model: bytes, name: str) -> slice:
    """Where the raw data of this constant lies in the file; empty if it is not there."""
    lead = field(8, name) + bytes([_RAW_DATA])
    if model.count(lead) != 1:
        return slice(0, 0)
    size, start = read_varint(model, model.index(lead) + len(lead))
    return slice(start, start + size)


def node(operator: str, inputs: str, outputs: str) -> bytes:
    """Names are parted by spaces."""
    ins, outs = _each(1, inputs.split()), _each(2, outputs.split())
    return ins + outs + field(4, operator)


def scan(body: bytes, inputs: str, outputs: str) -> bytes:
    """A node that runs `body` for each row of its last input."""
    attributes = (
        field(1, "body") + field(6, body) + field(20, _A_GRAPH),
        field(1, "num_scan_inputs") + field(3, 1) + field(20, _AN_INT),
    )
    return node("Scan", inputs, outputs) + _each(5, attributes)


def graph(
    nodes: Sequence[bytes],
    inputs: Mapping[str, int],
    outputs: Mapping[str, int],
    constants: Mapping[str, Singles],
) -> bytes:
    """Each input and output is of single floats, with the number of axes that is given."""
    tensors = (
        _each(1, value.shape) + field(2, _FLOAT) + field(8, name) + field(9, value.tobytes())
        for name, value in constants.items()
    )
    ins, outs = ([_port(*port) for port in side.items()] for side in (inputs, outputs))
    return _each(1, nodes) + field(2, "g") + _each(5, tensors) + _each(11, ins) + _each(12, outs)


def model_of(main: bytes) -> bytes:
    return field(1, _IR_VERSION) + field(7, main) + field(8, field(2, _OPSET))


def _port(name: str, axes: int) -> bytes:
    tensor = field(1, _FLOAT) + field(2, _each(1, [b""] * axes))
    return field(1, name) + field(2, field(1, tensor))


def _graph(message: memoryview) -> OnnxGraph:
    found = OnnxGraph([], {}, [])
    for tag, entry in fields(message):
        parts = dict(fields(entry)) if tag in (_NODE, _TENSOR) else {}
        if tag == _NODE:
            found.operators.append(str(parts[_OPERATOR], "utf-8"))
            attributes = [dict(fields(each)) for key, each in fields(entry) if key == _ATTRIBUTE]
            found.bodies.extend(_graph(each[_BODY]) for each in attributes if _BODY in each)
        elif _RAW_DATA in parts and parts[_DATA_TYPE] == _FLOAT:
            found.constants[str(parts[_NAME], "utf-8")] = np.frombuffer(parts[_RAW_DATA], "<f4")
    return found


def _each(number: int, values: Iterable[int | str | bytes]) -> bytes:
    return b"".join(field(number, value) for value in values)
