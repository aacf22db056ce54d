"""Files that others wrote, against the readings that their publishers' own tools give."""

import random

import numpy as np
import pytest

from solderlife.core.errors import InputError
from support.log_forms import write_log
from support.log_reading import read_log, utc

NREL = "nrel_pv_inverter_serf_west.csv"
LOGS = [
    ("nab_machine_temperature.csv", None, 22_695, 2.08, 108.51, "2013-12-02 21:15"),
    (NREL, "inveter_temp__784", 480, -0.64, 22.27, "2022-01-02 00:01"),
    (NREL, "module_temp_1__781", 480, -16.26, 50.63, "2022-01-02 00:01"),
    ("tmy3_greensboro_year.CSV", None, 8760, -16.7, 35.6, "1988-01-01 01:00"),
    ("skab_pump_motor.csv", None, 9405, 88.17, 91.73, "2020-02-08 13:30:47"),
    ("hobo_fahrenheit.csv", None, 49, 7.47, 20.22, "2021-04-08 21:00"),
    ("ibutton_ds1921g.csv", None, 1587, 15.5, 24.0, "2012-10-11 12:14"),
    ("grafana_export_probes.csv", "Probe-1", 1491, 48.19, 51.44, "2020-05-04 13:29:37"),
]


@pytest.mark.parametrize(("name", "column", "count", "low", "high", "first"), LOGS)
def test_the_listed_reading(real_data, name, column, count, low, high, first):
    ((times, values),) = read_log(real_data / "temperature" / name, column=column).channels.values()
    assert np.isfinite(values).sum() == count
    assert (np.nanmin(values), np.nanmax(values)) == pytest.approx((low, high), abs=0.006)
    assert times[0] == utc(first)


@pytest.mark.parametrize(("name", "column"), [log[:2] for log in LOGS])
def test_saved_again_in_other_forms(real_data, tmp_path, name, column):
    original = read_log(real_data / "temperature" / name, column=column)
    seconds, celsius = original.times[:400], original.values[:400]
    for seed in range(6):
        path, form = write_log(tmp_path, random.Random(f"{name}{seed}"), seconds, celsius)
        try:
            again = read_log(path)
        except InputError as error:
            assert seconds[0] // 86_400 == seconds[-1] // 86_400, form  # one date cannot show it
            assert "--date-order" in str(error)
            continue
        assert again.times == seconds, form
        assert again.values == pytest.approx(celsius, abs=1e-3), form


def test_six_temperatures_need_a_choice(real_data):
    with pytest.raises(InputError, match=r"6 columns .*'inveter_temp__784'.*--column"):
        read_log(real_data / "temperature" / NREL)


def test_hobo_states_why_the_month_is_first(real_data):
    notes = read_log(real_data / "temperature/hobo_fahrenheit.csv").notes
    assert "month first (mdy), because in any other order the readings have a gap" in notes


def test_the_typical_year_is_one_unbroken_year(real_data):
    times = read_log(real_data / "temperature/tmy3_greensboro_year.CSV").times
    assert set(np.diff(times)) == {3600}


def test_grafana_has_four_channels(real_data):
    channels = read_log(real_data / "temperature/grafana_export_probes.csv").channels
    assert {name: len(times) for name, (times, _) in channels.items()} == {
        f"Probe-{number}": 1501 for number in (1, 2, 3, 4)
    }
    assert sum(np.isnan(values).sum() for _, values in channels.values()) == 50


def test_degradation_records(real_data):
    folder = real_data / "degradation"
    mosfet = read_log(folder / "mosfet_on_resistance.csv", kind="charge-time")
    assert (len(mosfet.values), mosfet.values[-1]) == (1189, 0.30924)
    assert mosfet.times[2] == 30
    shock = read_log(folder / "pcb_smd_resistor_shock_board1.lvm", kind="charge-time", column="3")
    assert (len(shock.values), shock.values[1]) == (46, 5.03876)
