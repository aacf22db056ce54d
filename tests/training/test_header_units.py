"""A unit in the header of a table means what it does in a log."""

from pathlib import Path

import pytest

from solderlife.core.errors import InputError
from solderlife.inputs.units import time_unit
from solderlife_training.header_units import scale_to


@pytest.mark.parametrize("header", ["low (Fahrenheit)", "low [deg. F]", "low_f", "low, ℉", "low_K"])
def test_a_table_does_not_take_another_scale_for_celsius(header):
    with pytest.raises(InputError, match="is not in C"):
        scale_to("C", header, Path("tests.csv"), [])
    assert scale_to("C", "low (deg C)", Path("tests.csv"), []) == 1


@pytest.mark.parametrize(
    ("header", "unit", "seconds"), [("t (Stunden)", "h", 3600), ("t [µs]", "us", 1e-6)]
)
def test_logs_and_tables_know_the_same_units_of_time(header, unit, seconds):
    assert time_unit(header) == unit
    assert scale_to("s", header, Path("tests.csv"), []) == seconds
