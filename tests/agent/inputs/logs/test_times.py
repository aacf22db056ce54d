from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from solderlife.core.errors import InputError
from solderlife.inputs.dates.stamps import read_stamps
from support.log_reading import utc


def log(stamps, header="time,temp"):
    return header + "\n" + "".join(f'"{stamp}",{n % 50}\n' for n, stamp in enumerate(stamps))


def moments(start, step_s, count):
    first = datetime.fromisoformat(start).replace(tzinfo=UTC)
    return [first + timedelta(seconds=step_s * n) for n in range(count)]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("2024-03-14", "2024-03-14"),
        ("2024-03-14T10:00:00.123456789Z", "2024-03-14 10:00:00.123457"),
        ("2024-03-14 10:00:00,5", "2024-03-14 10:00:00.5"),
        ("2024-03-14 10:00:00 +0530", "2024-03-14 04:30"),
        ("2024-03-14 10:00-03", "2024-03-14 13:00"),
        ("2024-03-14 10:00:00 +0000 UTC", "2024-03-14 10:00"),
        ("2024-03-14T10:00:00+01:00[Europe/Oslo]", "2024-03-14 09:00"),
        ("2024-02-29 24:00", "2024-03-01"),
        ("2024-3-4 12:05 am", "2024-03-04 00:05"),
        ("2024-3-4 12:05\u202fPM", "2024-03-04 12:05"),
        ("2024-3-4 3 p.m.", "2024-03-04 15:00"),
        ("2024-03-14_10-20-30", "2024-03-14 10:20:30"),
        ("2024.03.14 10.20.30", "2024-03-14 10:20:30"),
        ("20240314_102030", "2024-03-14 10:20:30"),
        ("2024:03:14 10:20:30", "2024-03-14 10:20:30"),
        ("14/Mar/2024:10:20:30 -0700", "2024-03-14 17:20:30"),
        ("March 1st, 2024 @ 10:20:30.250", "2024-03-01 10:20:30.25"),
        ("Thu, 14 Mar 2024 10:20:30 GMT", "2024-03-14 10:20:30"),
        ("Thu Mar 14 2024 10:20:30 GMT+0100 (Central European Time)", "2024-03-14 09:20:30"),
        ("Thu Mar 14 10:20:30 PM EDT 2024", "2024-03-15 02:20:30"),
        ("10:20 05-Jan-24", "2024-01-05 10:20"),
        ("14. März 2024 10:20", "2024-03-14 10:20"),
        ("2024年3月14日 午後3時20分", "2024-03-14 15:20"),
        ("２０２４-03-14 10:20", "2024-03-14 10:20"),
    ],
)
def test_ways_to_write_a_time(written, meant):
    local, offset_s = read_stamps([written, "", written])
    assert local[0, 2] - np.nan_to_num(offset_s[2]) == pytest.approx(utc(meant), abs=1e-5, rel=0)


@pytest.mark.parametrize(
    "cell",
    ["2023-02-29 10:00", "2024-13-01", "2024-01-01 25:00", "2024-01-01 10:61", "0000-00-00 00:00",
     "2024-01-0", "2024-01-01 1", "Started 2024-01-01", "192.168.0.1", "2024-01-01 10:00:002024"],
)  # fmt: skip
def test_what_is_no_time(cell):
    assert np.isnan(read_stamps([cell]).local).all()


def test_every_day_of_two_centuries_matches_numpy():
    days = np.arange("1950-01-01", "2150-01-01", dtype="M8[D]")
    assert (
        read_stamps(days.astype(str).tolist()).local[0] == days.astype("M8[s]").astype(int)
    ).all()


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y"])
def test_a_date_order_that_only_the_last_row_shows(read, small_chunks, form):
    times = [*moments("2024-03-04 08:00", 10, 2000), *moments("2024-03-25 08:00", 10, 1)]
    reading = read(log(f"{t:{form} %H:%M:%S}" for t in times))
    assert reading.times == [t.timestamp() for t in times]
    assert "because only this order makes every date possible" in reading.notes


@pytest.mark.parametrize(
    "stamps",
    [
        ["03/04/2024 10:00", "03/04/2024 10:10"],
        ["01/02/2024", "01/03/2024", "01/04/2024"],
        ["03/04/24 10:00", "03/04/24 10:10", "03/05/24 10:00", "03/05/24 10:10"],
    ],
)
def test_an_ambiguous_date_names_the_candidates_and_the_flag(read, stamps):
    with pytest.raises(InputError, match=r"2024-\d\d-\d\d \(dmy\) or .*--date-order dmy or mdy"):
        read(log(stamps))
    first = datetime.fromtimestamp(read(log(stamps), date_order="mdy").times[0], UTC)
    assert f"{first:%m/%d/}" == stamps[0][:6]


def test_a_date_that_reads_the_same_either_way_needs_no_flag(read):
    assert read(log(["05/05/2024 10:00", "05/05/2024 10:10"])).times[0] == utc("2024-05-05 10:00")


def test_the_header_can_state_the_order(read):
    assert read(log(["03/04/2024"], "Date (dd/mm/yyyy),temp")).times == [utc("2024-04-03")]


def test_a_flag_that_the_dates_contradict_is_refused(read):
    with pytest.raises(InputError, match=r"mdy does not fit.*line 2; dmy fits"):
        read(log(["25/04/2024 10:00", "25/04/2024 10:10"]), date_order="mdy")


def test_dates_in_both_orders_are_refused(read):
    with pytest.raises(InputError, match="not all in one order"):
        read(log(["25/04/2024 10:00"] * 5 + ["04/26/2024 10:00"] * 5))


def test_one_damaged_date_does_not_turn_the_order(read):
    stamps = [f"{t:%m/%d/%Y %H:%M}" for t in moments("2024-03-04 20:00", 600, 50)]
    stamps[5] = "23" + stamps[5][2:]
    reading = read(log(stamps))
    assert (reading.times[0], reading.skipped) == (utc("2024-03-04 20:00"), {"no_readable_time": 1})


@pytest.mark.parametrize("step_s", [60, 600, 2400, 3600])
@pytest.mark.parametrize("start", ["2024-10-26 20:00", "2024-03-30 20:00"])
@pytest.mark.parametrize("direction", [1, -1])
def test_local_times_run_on_through_a_change_of_clocks(
    read, small_chunks, step_s, start, direction
):
    times = moments(start, step_s, 36_000 // step_s)
    local = [f"{t.astimezone(ZoneInfo('Europe/Oslo')):%Y-%m-%d %H:%M}" for t in times]
    reading = read(log(local[::direction]), timezone="Europe/Oslo")
    assert reading.times == [t.timestamp() for t in times]


def test_without_a_zone_the_autumn_hour_stays_in_file_order_and_is_named(read):
    reading = read(log(f"2024-10-27 {hm}" for hm in ("01:50", "02:20", "02:50", "02:20", "02:50")))
    assert np.diff(reading.times).tolist() == [1800, 1800, -1800, 1800]
    assert "first at line 5. If clocks changed there, give --timezone" in reading.notes


def test_the_zone_flag_leaves_stamps_with_their_own_zone_alone(read):
    stamps = ["2024-03-14 10:00", "2024-03-14T10:00Z"]
    assert read(log(stamps), timezone="+02:00").times == [
        utc(f"2024-03-14 {h}") for h in ("08", "10")
    ]
    assert read(log(["1710410400"]), timezone="Asia/Tokyo").times == [1710410400]


def test_a_long_newest_first_file_is_reversed_whole(read, small_chunks):
    reading = read(log(range(1710410400 + 2999, 1710410400 - 1, -1)))
    assert reading.times == list(range(1710410400, 1710410400 + 3000))
    assert reading.values == [n % 50 for n in range(3000)][::-1]


def test_shuffled_rows_are_refused(read):
    with pytest.raises(InputError, match="not in order"):
        read(log(1710410400 + np.random.default_rng(1).permutation(200)))


def test_a_typical_year_is_joined_but_a_real_gap_is_not(read):
    def months(*starts):
        times = [t for start in starts for t in moments(start, 3600, 3)]
        return np.diff(read(log(f"{t:%Y-%m-%d %H:%M}" for t in times)).times) / 3600

    assert months("1996-02-28 21:00", "1985-03-01 00:00").tolist() == [1] * 5
    assert months("2021-02-28 21:00", "2022-03-02 00:00")[2] == 366 * 24 + 1


def test_a_time_of_day_runs_on_through_midnight(read):
    reading = read(log(["23:00", "23:30", "0:00", "0:30"]), start="2024-03-14")
    assert reading.times == [t.timestamp() for t in moments("2024-03-14 23:00", 1800, 4)]


def test_seconds_of_the_day_and_serial_days_are_not_confused(read):
    assert read(log([45000, 45010, 45020])).times == [45000, 45010, 45020]
    assert read(log([45000, 45001], "date,temp")).times == [utc("2023-03-15"), utc("2023-03-16")]
    with pytest.raises(InputError, match="--time-unit excel or --time-unit s"):
        read(log([45000, 45001, 45002]))
    assert read(log([45000, 45001]), time_unit="s").times == [45000, 45001]


@pytest.mark.parametrize(
    "text", ["20\n25\n30\n", "temp\n20,0\n25,0\n30\n", "n,temp\n1,20\n2,25\n3,30\nAverage,25\n"]
)
def test_a_log_without_times_needs_an_interval(read, text):
    with pytest.raises(InputError, match="--interval"):
        read(text)
    reading = read(text, interval=10)
    assert (reading.times, reading.values) == ([0, 10, 20], [20, 25, 30])


def test_elapsed_time_that_starts_again_is_not_cut_off_quietly(read):
    with pytest.raises(InputError, match="first at line 52, and 40 rows would be lost"):
        read(log([*range(0, 500, 10), *range(0, 400, 10)]))


def test_dates_without_a_time_of_day_are_not_piled_on_midnight(read):
    with pytest.raises(InputError, match="no time of day"):
        read(log(["2024-03-14"] * 10 + ["2024-03-15"] * 10))


def test_channels_side_by_side_each_have_their_own_time(read):
    text = "time a,temp a,time b,temp b\n0,20,5,30\n10,21,15,31\n"
    assert read(text, column="temp b").times == [5, 15]
    assert read(text, column="temp b", time_column="time a").times == [0, 10]


@pytest.mark.parametrize(
    "text",
    [
        "Year,Day,HHMM,AirTC\n2024,366,2350,1\n2025,1,0,2\n2025,1,10,3\n",
        "year,doy,hour,minute,temp\n2024,366,23,50,1\n2025,1,0,0,2\n2025,1,0,10,3\n",
        "datenum,temp\n739617.99305556,1\n739618,2\n739618.00694444,3\n",
    ],
)
def test_days_of_the_year_and_matlab_days(read, text):
    assert read(text).times == [utc("2025-01-01") + seconds for seconds in (-600, 0, 600)]
