"""Times and temperatures from lists, NumPy and pandas. pandas is known by its methods alone."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solderlife.core.errors import ArgumentError, InputError
from solderlife.core.series import Floats
from solderlife.core.toml_file import suggestion
from solderlife.life.channel import timed_values


def is_pandas(data: object) -> bool:
    """Whether this is a series or a frame."""
    return all(hasattr(type(data), name) for name in ("iloc", "to_numpy"))


def has_zone(column: Any) -> bool:
    dtype = getattr(column, "dtype", None)
    return getattr(getattr(dtype, "pyarrow_dtype", dtype), "tz", None) is not None


def plain_array(column: Any) -> NDArray[Any]:
    """Times with a zone come in UTC, and what is missing or masked as NaN, NaT or None."""
    dtype = getattr(column, "dtype", None)
    if isinstance(column, np.ma.MaskedArray):
        data = column.data if column.dtype.kind in "Mm" else column.data.astype(object)
        return np.where(column.mask, np.array(None, data.dtype), data)
    if dtype is None or not hasattr(column, "isna"):
        return np.asarray(column)
    if isinstance(dtype, np.dtype) and dtype.kind != "O":
        return np.asarray(column)
    if hasattr(dtype, "freq"):  # periods
        return np.asarray(getattr(column, "array", column).to_timestamp())
    if dtype.kind in "Mm":
        unit = getattr(getattr(dtype, "pyarrow_dtype", dtype), "unit", "s")
        missing = np.array("NaT", f"{dtype.kind}8[{unit}]")
        return np.asarray(column.to_numpy(missing.dtype, na_value=missing[()]))
    return np.where(np.asarray(column.isna()), np.array(None), np.asarray(column, object))


def timed_temperatures(times: Any, temperatures: Any) -> tuple[Floats, Floats]:
    """Unix seconds and numbers. Without `temperatures`, `times` is a series or a frame of both."""
    if temperatures is None:
        times, temperatures = _both(times)
    try:
        stamps, values = plain_array(times), plain_array(temperatures)
        if stamps.dtype.kind == "O" and stamps.ndim == 1:
            stamps = np.array([_seconds(each) for each in stamps])
    except (TypeError, ValueError, OverflowError, NotImplementedError) as error:
        raise ArgumentError(f"times and temperatures must be flat lists: {error}") from None
    if stamps.dtype.kind in "bcV" or values.dtype.kind in "bcVMm":
        raise ArgumentError(
            f"times must be numbers or dates, and temperatures numbers, not {stamps.dtype} and "
            f"{values.dtype}"
        )
    try:
        return timed_values(stamps, values)
    except OverflowError as error:
        raise ArgumentError(f"times and temperatures must be numbers: {error}") from None


def without_columns(data: Any, names: Sequence[str]) -> tuple[Any, dict[str, Any]]:
    """A frame less these columns, and the values of those that it has."""
    if not is_pandas(data) or data.ndim == 1:
        return data, {}
    found = {name: plain_array(data[name]) for name in names if name in data.columns}
    return (data.drop(columns=[*found]) if found else data), found


def timed_signals(
    seconds: Floats, signals: Any, names: Sequence[str]
) -> dict[str, tuple[Floats, Floats]]:
    """Each signal with its own times, or else with `seconds`. `names` are those that are needed."""
    if not hasattr(signals, "items"):
        raise ArgumentError(f"signals must be a dictionary, not the {type(signals).__name__}")
    timed = {}
    for name, signal in signals.items():
        if name not in names:
            hint = suggestion(str(name), names)
            raise ArgumentError(f"no [[heat]] of the board uses a signal {name!r:.60}{hint}")
        try:
            if is_pandas(signal) and _is_time(signal.index):
                timed[name] = timed_temperatures(signal, None)
            elif isinstance(signal, tuple) and len(signal) == 2 and np.ndim(signal[0]):
                timed[name] = timed_temperatures(*signal)
            else:
                timed[name] = timed_temperatures(seconds, np.nan if signal is None else signal)
        except InputError as error:
            raise ArgumentError(f"signal {name!r:.60}: {error}") from None
    return timed


def _seconds(time: object) -> object:
    """Leaves what is no time of Python's or NumPy's to be taken as a number."""
    if time is None or time != time:
        return np.nan
    if isinstance(time, datetime):
        return (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()
    if isinstance(time, date | np.datetime64):
        time = np.datetime64(time) - np.datetime64(0, "s")
    return time / np.timedelta64(1, "s") if isinstance(time, timedelta | np.timedelta64) else time


def _both(data: Any) -> tuple[Any, Any]:
    if not is_pandas(data):
        raise ArgumentError(
            f"give times and temperatures, or a pandas series or frame; not one "
            f"{type(data).__name__}"
        )
    columns = [data] if data.ndim == 1 else [column for _, column in data.items()]
    times = [column for column in (data.index, *columns) if _is_time(column)]
    numbers = [column for column in columns if column.dtype.kind in "fiu"]
    values = columns if data.ndim == 1 else numbers
    if len(times) != 1 or len(values) != 1:
        raise InputError(
            f"this has {len(times)} columns of dates, its index included, and {len(values)} of "
            "numbers; give one of each, as in feed(frame['time'], frame['temperature'])"
        )
    return times[0], values[0]


def _is_time(column: Any) -> bool:
    if column.dtype.kind in "Mm" or hasattr(column.dtype, "freq"):
        return True
    return column.dtype.kind == "O" and isinstance(next(iter(column), None), date)
