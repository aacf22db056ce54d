"""The two JSON files that a channel can be given: a baseline and a stage calibration."""

from pathlib import Path
from typing import Any, TypeVar

import msgspec
import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.core.whole_file import write_whole
from solderlife.life.charge_time.features.ceemd import MODES
from solderlife.life.charge_time.features.periods import LAGS, PERIOD, TIME_FEATURES, WINDOW_PERIODS
from solderlife.life.charge_time.health.baseline import Baseline
from solderlife.life.charge_time.health.components import COMPONENTS
from solderlife.life.charge_time.stages.stage_law import Forecaster, StageCalibration

T = TypeVar("T")

_BASELINE, _CALIBRATION = "solderlife baseline", "solderlife stage calibration"
#: The latest of each. Format 2 of a calibration adds the share of life before a crack.
FORMAT_VERSIONS = {_BASELINE: 1, _CALIBRATION: 2}
_LARGEST_BYTES = 1 << 20


class _Envelope(msgspec.Struct):
    format: str
    format_version: int
    content: msgspec.Raw = msgspec.Raw(b"null")


def write_baseline(path: Path, baseline: Baseline) -> None:
    _write(path, _BASELINE, baseline)


def read_baseline(path: Path) -> Baseline:
    baseline = _read(path, _BASELINE, Baseline)
    width = len(TIME_FEATURES) + (MODES + 1) * baseline.ceemd
    parts, recent, lagged = baseline.components, baseline.recent, width * (LAGS + 1)
    shapes = (
        (parts.mean, (lagged,)), (parts.spread, (lagged,)), (parts.axes, (COMPONENTS, lagged)),
        (parts.variances, (COMPONENTS + 1,)),
        (recent.periods, (WINDOW_PERIODS - 1, PERIOD)), (recent.features, (LAGS, width)),
        (recent.blind, (WINDOW_PERIODS - 1 + LAGS,)),
    )  # fmt: skip
    sizes = [baseline.scale.scatter, baseline.periods, baseline.fence]
    sizes += [size for w in baseline.watches for size in (w.spread, w.variance, w.limit)]
    if baseline.reference:
        sizes += [baseline.reference.level, baseline.reference.low, baseline.reference.high]
    if any(array.shape != shape or not np.isfinite(array).all() for array, shape in shapes):
        raise InputError(f"{path}: the baseline is damaged: its tables are incomplete")
    if min(*sizes, parts.spread.min(), parts.variances.min()) <= 0:
        raise InputError(f"{path}: the baseline is damaged: a scatter or limit is not above 0")
    return baseline


def write_calibration(path: Path, calibration: StageCalibration) -> None:
    _write(path, _CALIBRATION, calibration)


def read_all_modes(path: Path) -> StageCalibration:
    return _read(path, _CALIBRATION, StageCalibration)


def read_calibration(path: Path, mode: str | None = None) -> Forecaster:
    """The forecast for one failure mode; `mode` may be left out when the file has only one."""
    calibration = read_all_modes(path)
    for name, law in calibration.modes.items():
        if name == mode or (mode is None and len(calibration.modes) == 1):
            return Forecaster(name, law, calibration.time_unit_s)
    raise InputError(
        f"{path} calibrates {', '.join(calibration.modes)}; name one of them as the failure mode"
    )


def _write(path: Path, name: str, content: object) -> None:
    document = {"format": name, "format_version": FORMAT_VERSIONS[name], "content": content}
    text = msgspec.json.encode(document, enc_hook=np.ndarray.tolist)
    write_whole(path, msgspec.json.format(text) + b"\n")


def _read(path: Path, name: str, kind: type[T]) -> T:
    try:
        with Path(path).open("rb") as file:
            data = file.read(_LARGEST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > _LARGEST_BYTES:
        raise InputError(f"{path} is over 1 MiB, too large for a {name}")
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        envelope = msgspec.json.decode(text, type=_Envelope)
    except (ValueError, msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"{path} is not a {name}: {error}") from None
    if envelope.format != name:
        raise InputError(f"{path} is not a {name}: it says it is a {envelope.format[:60]!r}")
    if not 1 <= envelope.format_version <= FORMAT_VERSIONS[name]:
        raise InputError(
            f"{path} has format {envelope.format_version} and this solderlife reads format "
            f"{FORMAT_VERSIONS[name]}; upgrade solderlife"
        )
    try:
        return msgspec.json.decode(envelope.content, type=kind, dec_hook=_to_array)
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"{path}: the {name} is damaged: {error}") from None


def _to_array(_kind: type, numbers: Any) -> Floats:
    return np.array(numbers, dtype=np.float64)
