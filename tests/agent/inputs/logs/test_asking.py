"""Files that must not be given a life without a question, and their readable neighbours."""

import struct

import numpy as np
import pytest

from solderlife.core.errors import InputError

T0 = 1710410400


def table(header, row, count=30):
    return header + "\n" + "".join(row(n) + "\n" for n in range(count))


@pytest.mark.parametrize("name", ["close", "weight_kg", "requests", "success_count"])
def test_a_lone_column_of_something_else_is_refused(read, name):
    text = table(f"time,{name}", lambda n: f"{T0 + n},{20 + n / 4}")
    with pytest.raises(InputError, match="no column looks like a temperature"):
        read(text)
    assert read(text, column=name).values == read(text, unit="C").values


@pytest.mark.parametrize("header", ["time,cpu", "time,CH1", "time,U7", "Temperatures\ntime,left"])
def test_a_lone_column_that_something_marks_is_read(read, header):
    assert read(table(header, lambda n: f"{T0 + n},{20 + n}")).values[-1] == 49


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("title_lines", [0, 400])
def test_binary_records_are_refused_without_their_bytes(read, seed, title_lines):
    readings = np.random.default_rng(seed).normal(40, 3, 500)
    records = (
        struct.pack("<2s8sQf", b"\xa3\x95", b"BARO", 99 * n, c) for n, c in enumerate(readings)
    )
    with pytest.raises(InputError, match=r"csv: this is a binary file[ -~]{0,60}$"):
        read(b"time,temp\n" + b"1,40.007 ; \n" * title_lines + b"".join(records))


def test_the_nuls_of_padding_or_a_power_cut_are_no_sign_of_a_binary_file(read):
    text = table("time,temp", lambda n: f"{T0 + n}\0\0,{20 + n}\0") + "\0" * 5000
    assert read(text).values[-1] == 49


@pytest.mark.parametrize(
    ("first", "step"), [(0, 1000), (12, 1003), (0, 250), (0, 60_000), (4e8, 20_000), (12e8, 1e6)]
)
def test_a_count_since_start_up_needs_its_unit(read, first, step):
    text = table("timestamp,temp", lambda n: f"{first + step * n:.0f},{20 + n}")
    with pytest.raises(InputError, match="Give --time-unit s, ms or us"):
        read(text)
    assert np.diff(read(text, time_unit="ms").times) == pytest.approx(step / 1000)


@pytest.mark.parametrize(
    ("first", "step"), [(0, 1), (0, 100), (0, 599), (0, 420), (0, 18_000), (0, 86_400), (T0, 1000)]
)
def test_a_usual_interval_is_in_seconds(read, first, step):
    assert read(table("time,temp", lambda n: f"{first + step * n},20")).times[1] == first + step


@pytest.mark.parametrize("still", ["2147483647", "2024-03-14 10:00:00"])
def test_a_time_that_stands_still_is_passed_over(read, still):
    assert read(table("time_s,log_time,temp", lambda n: f"{n},{still},20")).times == [*range(30)]


def test_the_first_of_two_columns_of_one_name_is_read_and_the_other_is_named(read):
    text = table("time,CPU [°C],time,CPU [°C]", lambda n: f"{T0 + n},40,{n},50")
    reading = read(text, column="CPU [°C]", time_column="time")
    assert (reading.times[0], reading.values[0]) == (T0, 40)
    assert "the first is read, not 'CPU [°C] #2'" in reading.notes
    assert read(text, column="CPU [°C] #2").values[0] == 50


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [("Quality", "Good", "Bad"), ("q", "true", "false"), ("Tag.Quality", "192", "24"),
     ("StatusCode", "0", "0x80AB0000")],
)  # fmt: skip
def test_rows_of_bad_quality_hold_no_reading(read, name, good, bad):
    text = table(f"time,temp,{name}", lambda n: f"{T0 + n},20,{bad if n == 2 else good}", 8)
    reading = read(text)
    assert reading.values[:4] == [20, 20, None, 20] and "marks as bad" in reading.notes
    assert read(text, quality_column="none").values == [20] * 8
