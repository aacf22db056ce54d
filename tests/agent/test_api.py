"""The Python interface: its options, pandas, and bad arguments."""

import dataclasses
import inspect
import json
import subprocess
import sys
from contextlib import chdir, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import solderlife
from solderlife import InputError, Monitor, replay
from solderlife.cli.replay import command
from solderlife.inputs.options import ReplayOptions, TemperatureOptions
from support.in_process import printed_by
from support.temperatures import noisy_days, write_csv

# Across the night in which Oslo's clocks go back.
TIMES, VALUES = noisy_days(2, step_s=600)
TIMES += datetime(2023, 10, 28, tzinfo=UTC).timestamp() - TIMES[0]
INDEX = pd.to_datetime(TIMES, unit="s", utc=True)
FIELDS = {field.name: field for field in dataclasses.fields(ReplayOptions) if field.repr}


@pytest.fixture(scope="module")
def expected():
    return Monitor().feed(TIMES, VALUES).summary()


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return write_csv(tmp_path_factory.mktemp("api") / "log.csv", TIMES, VALUES)


def test_the_public_names():
    assert solderlife.__all__ == ["InputError", "Monitor", "SolderlifeError", "replay"]


@pytest.mark.parametrize("function", [Monitor, replay])
def test_the_signatures_show_the_released_keywords(function):
    released = {"model": "r1206-sac305", "gate": 1.0, "initial_damage": 0.0, "horizon_days": 365}
    released |= {"name" if function is Monitor else "kind": "temperature"}
    shown = inspect.signature(function).parameters
    assert {name: shown[name].default for name in released} == released
    assert {shown[name].kind for name in released} == {inspect.Parameter.KEYWORD_ONLY}


def test_a_temperature_column_beside_a_temperature_is_a_second_channel(tmp_path):
    """As in the first release."""
    log, rows = tmp_path / "two.csv", np.column_stack([TIMES, VALUES, VALUES + 9])[:500]
    np.savetxt(log, rows, "%.2f", ",", header="time,a,b", comments="")
    both = replay(log, column="a", temperature_column="b")
    assert both == replay(log, column="a") + replay(log, column="b")


def test_every_flag_is_a_keyword_with_the_same_default():
    flags = {name: each.default for name, each in inspect.signature(command).parameters.items()}
    for name in ("files", "as_json", "table", "swap", "workers", "scheduler"):
        del flags[name]
    assert flags | {"extra_columns": ()} == {name: each.default for name, each in FIELDS.items()}


def test_a_value_is_ignored_in_celsius_or_as_the_file_writes_it(tmp_path):
    fahrenheit, wrong = np.round(1.8 * VALUES + 32, 2), np.arange(len(VALUES)) % 9 < 2
    clean = write_csv(tmp_path / "clean.csv", TIMES[~wrong], fahrenheit[~wrong], "time,temp_f")
    fahrenheit[wrong] = np.resize([-10, 32], wrong.sum())
    log = write_csv(tmp_path / "log.csv", TIMES, fahrenheit, "time,temp_f")
    flags = ["--keep-spikes", "--ignore-value", "-10", "--ignore-value", "0"]
    (printed,) = json.loads(printed_by(command, log, "--json", *flags, cwd=tmp_path))["channels"]
    assert [printed] == replay(log, keep_spikes=True, ignore_values=(-10, 0))
    assert printed == replay(clean)[0] | {"rejected": {"ignored_value": wrong.sum()}}
    assert Monitor(ignore_values=[30]).feed([0, 60], [30, 31]).summary()["samples"] == 1


def test_flags_and_keywords_give_the_same_figures_and_files(log, tmp_path, expected):
    options = {"gate": 2, "gap_seconds": 300, "initial_damage": 0.1, "model": "r2512-sac305"}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    files = ["--half-cycles=a.csv", "--report=a.html"]
    printed = json.loads(printed_by(command, log, "--json", *flags, *files, cwd=tmp_path))
    returned = replay(log, half_cycles=tmp_path / "b.csv", report=tmp_path / "b.html", **options)
    assert returned == printed["channels"] == [Monitor(**options).feed(TIMES, VALUES).summary()]
    assert returned != [expected]
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()
    assert (tmp_path / "b.html").read_text().count("<svg") > 1


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("zone", [None, "UTC", "Europe/Oslo"])
def test_series_and_frames(unit, zone, expected):
    series = pd.Series(VALUES, INDEX.tz_convert(zone).as_unit(unit))
    frame = pd.DataFrame({"when": series.index, "temperature": VALUES}).set_axis(range(7, 295))
    arrow = frame.convert_dtypes(dtype_backend="pyarrow")
    for data in (series, frame, arrow):
        assert replay(data) == [expected] == [Monitor().feed(data).summary()]
    for times in (series.index, frame["when"], list(series.index), series.index.to_pydatetime()):
        assert Monitor().feed(times, series).summary() == expected


def test_local_times_units_and_several_series(expected):
    local = INDEX.tz_convert("Europe/Oslo").tz_localize(None)
    frame = pd.DataFrame({"humidity": 40.0, "temperature": VALUES}, local)
    assert replay(frame, timezone=ZoneInfo("Europe/Oslo")) == [expected]
    (hot,) = replay(pd.Series(VALUES * 1.8 + 32, INDEX, name="T (°F)"))
    assert hot["damage"] == pytest.approx(expected["damage"], rel=1e-6)
    long = pd.concat({name: pd.Series(VALUES, INDEX) for name in "ab"}, names=["sensor", "time"])
    assert replay(long) == [expected | {"channel": name} for name in "ab"]
    elapsed = pd.Series(VALUES, INDEX - INDEX[0])
    assert replay(elapsed, start=INDEX[0]) == [expected] == replay(pd.Series(VALUES, TIMES))
    bare = pd.Series(VALUES)
    assert replay(bare, interval=timedelta(minutes=10), start=INDEX[0]) == [expected]
    periods = pd.Series(VALUES, INDEX.tz_localize(None).to_period("min"))
    assert replay(periods) == [expected] == [Monitor().feed(periods).summary()]
    with pytest.raises(InputError, match="one of each"):
        Monitor().feed(frame)


def test_what_is_missing_or_masked_is_no_reading():
    times, values = pd.Series(INDEX), pd.Series(VALUES, dtype="Float64")
    times[5], values[9] = pd.NaT, pd.NA
    masked = np.ma.masked_array(VALUES, np.arange(len(VALUES)) == 9)
    for arguments in (times, values), (list(times), masked):
        assert Monitor().feed(*arguments).summary()["rejected"] == {
            "bad_time": 1, "not_a_number": 1
        }  # fmt: skip
    assert replay(pd.DataFrame({"time": times, "t": values}))[0]["samples"] == len(VALUES) - 2


def test_neither_pandas_nor_pyarrow_is_imported(log):
    code = "import sys, solderlife as s; s.replay(sys.argv[1]); s.Monitor().feed([1], [2])\n"
    code += "assert not {'pandas', 'pyarrow'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code, log], check=True)


ODD = [
    None, True, -1, 0, 7, 10**400, 1e300, float("nan"), float("inf"), 1j, "", "x", "a\0", "\ud800",
    "x" * 5000, "no/such", b"x", Path(), [], [1], [[1], [1, 2]], {"a": 1}, object(), len,
    np.array(1.5), np.zeros((2, 2)), np.timedelta64(1, "Y"), timedelta(-1), datetime(1, 1, 1),
    pd.NA, pd.NaT, pd.Series(), pd.Series(["a"]), pd.DataFrame(), pd.DataFrame({0: [[1]], 1: [{}]}),
]  # fmt: skip
ANYTHING = st.sampled_from(ODD) | arrays.arrays(
    arrays.scalar_dtypes() | arrays.unicode_string_dtypes(), arrays.array_shapes(max_side=3)
)


@pytest.mark.parametrize("keyword", [*FIELDS, "file"])
def test_any_option_works_or_raises_input_error(keyword, tmp_path):
    log = write_csv(tmp_path / "log.csv", TIMES[:12], VALUES[:12])
    of_charge = keyword in FIELDS and "For charge-time" in FIELDS[keyword].metadata.get("help", "")
    for value in ODD:
        with chdir(tmp_path), suppress(InputError):
            replay(
                **{"file": log, "kind": ["temperature", "charge-time"][of_charge], keyword: value}
            )
        if keyword in TemperatureOptions.__dataclass_fields__:
            with suppress(InputError):
                Monitor(**{keyword: value})


@settings(max_examples=150)
@given(ANYTHING, ANYTHING | st.none(), st.booleans())
def test_any_batch_or_state_works_or_raises_input_error(first, second, twice):
    monitor = Monitor()
    with suppress(InputError):
        json.dumps(monitor.feed(first, first if twice else second).summary())
    with pytest.raises(InputError):
        monitor.restore(first)


@pytest.mark.parametrize(
    ("call", "released", "words"),
    [
        (lambda log: replay(log, colum="a"), TypeError, "did you mean 'column'"),
        (lambda log: replay(log, gate="1"), TypeError, "gate must be a number"),
        (lambda log: replay(log, keep_spikes="no"), TypeError, "True or False"),
        (lambda log: replay(log, unit=5), AttributeError, "unit must be text"),
        (lambda log: replay(log, model="x" * 5000), OSError, "too long"),
        (lambda log: replay(None), TypeError, "file must be a path"),
        (lambda log: replay(log, report=log), ValueError, "overwrite"),
        (lambda log: Monitor(report="a.html"), TypeError, "no keyword 'report'"),
        (lambda log: Monitor().restore("text"), TypeError, "must be bytes"),
        (lambda log: Monitor().feed(TIMES), TypeError, "give times and temperatures"),
        (lambda log: Monitor().feed([10**400], [1]), OverflowError, "must be numbers"),
        (lambda log: Monitor().feed(VALUES, INDEX), ValueError, "temperatures numbers"),
    ],
)
def test_an_error_is_still_of_its_released_type(log, call, released, words):
    with pytest.raises(released, match=words) as raised:
        call(log)
    assert isinstance(raised.value, InputError)
