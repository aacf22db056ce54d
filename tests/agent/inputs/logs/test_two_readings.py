"""Files that could be read in a wrong way as easily as in the right one."""

import gzip
import random

import pytest

from solderlife.core.errors import InputError
from solderlife.inputs.logs import open_log
from solderlife_training.table_file import read_table
from support.log_reading import utc

T0 = 1710410400


def stamp(n):
    return f"2024-03-14 {10 + n // 60}:{n % 60:02}:00"


def lines(template, count=30, first=0):
    fields = ({"t": stamp(n), "s": T0 + 60 * n, "n": n} for n in range(first, first + count))
    return "".join(template.format(v=20 + each["n"] / 2, **each) + "\n" for each in fields)


def assert_plain(reading, count=30):
    assert reading.values == [20 + n / 2 for n in range(count)]
    assert reading.times == [T0 + 60 * n for n in range(count)]


SETTINGS = f"{stamp(0)},limit,85\n{stamp(0)},interval,60\n"
SESSION = "02,{t},{}\n03,{t},0,°C,100\n".replace("{t}", stamp(0))
ONE_RECORD = {
    "settings above rows without a header": (SETTINGS + lines("{t},40,{v}"), "3"),
    "settings below the header": ("time,rh,temp\n" + SETTINGS + lines("{t},40,{v}"), None),
    "settings amid the rows": (
        "kind,time,rh,temp\n" + lines("DAT,{t},40,{v}", 9) + f"CFG,{stamp(9)},limit,85\n"
        + lines("DAT,{t},40,{v}", 21, 9),
        None,
    ),
    "a second session with its columns swapped": (
        SESSION.format("GPU temp,usage,RAM") + lines("80,{t},{v},7,3000", 12)
        + SESSION.format("usage,GPU temp,RAM") + lines("80,{t},7,{v},3000", 18, 12),
        None,
    ),
    "a table of settings in words": (
        "Channel,Time base,Temperature unit\nA,internal,Celsius\nReadings\nstamp,a,b\n"
        + lines("{t},{v},1"),
        "a",
    ),
    "a table of settings with numbers": (
        "Sensor,Temp low,Temp high\n1,-40,125\n2,-40,85\n\nWhen,S1,S2\n" + lines("{t},{v},1"),
        "S1",
    ),
    "limits between header and rows": (
        "time,temp,rh\nlow,-40,0\nhigh,85,100\n" + lines("{t},{v},1"), None
    ),
    "a name shared with another unit": (
        "time,CH1,CH1\n,V,degC\n" + lines("{t},3.3,{v}"), "CH1"
    ),
    "a name shared, beside a like one": (
        "time,ch 1,CH1,CH1\n,%,V,degC\n" + lines("{t},5,3.3,{v}"), "CH1"
    ),
    "a name shared under other headings": (
        ",Humidity,Temperature\ntime,Mean,Mean\n" + lines("{t},40,{v}"), None
    ),
    "an epoch that is zero before the fix": (
        "gps_time,time,temp\n" + lines("0,{s},{v}", 5) + lines("{s},{s},{v}", 25, 5), None
    ),
    "a date that is 1980 before the fix": (
        "GPS Time,Device Time,temp\n" + lines("1980-01-06 00:00:00,{t},{v}", 5)
        + lines("{t},{t},{v}", 25, 5),
        None,
    ),
    "quantities in a second column": (
        "time,device,type,value\n" + lines("{t},a,tvoc,7\n{t},a,temperature,{v}"), None
    ),
    "a stamp with holes beside a date and a clock": (
        "utc,date,clock,temp\n"
        + (lines(",{t},{v}", 5) + lines("{s},{t},{v}", 25, 5)).replace("14 ", "14,"),
        None,
    ),
    "a calendar without names": (
        "".join(f"2024,3,14,10,{n},{20 + n / 2},7\n" for n in range(30)), "6"
    ),
    "a calendar with odd names": (
        "Year_RTM,Day_RTM,Hour_Minute_RTM,AirTC\n"
        + "".join(f"2024,74,{1000 + n},{20 + n / 2}\n" for n in range(30)),
        None,
    ),
    "a summary array as wide as the readings": (
        "".join(f"101,2024,74,{1000 + n},{20 + n / 2}\n" + f"124,2024,74,{1000 + n},99\n" * (n == 9)
                for n in range(30)),
        "5",
    ),
    "labels with a colon": (lines("{t} rpm:900.0 cpu:{v} load:0.5"), "cpu"),
    "a quantity that comes before the temperature": (
        "time,sensor,value\n" + lines("{t},pm25,4{n}0", 200) + lines("{t},temperature,{v}"), None
    ),
    "a quantity under a measurement named for temperature": (
        "_time,_value,_field,_measurement\n" + lines("{t},3,tvoc,temp_hum")
        + lines("{t},{v},temp,temp_hum"),
        None,
    ),
    "a setting named for temperature": (
        "entity_id,state,last_changed\n" + lines("light.a_color_temp,370,{t}")
        + lines("number.a_temperature_offset,1,{t}") + lines("sensor.a,{v} °C,{t}")
        + lines("sensor.b,4,{t}"),
        None,
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", ONE_RECORD)
def test_the_one_record_is_found(read, small_chunks, name):
    text, column = ONE_RECORD[name]
    assert_plain(read(text, column=column))


def test_a_fault_word_or_a_status_costs_no_reading(read):
    assert_plain(read("time,a,temp\n" + lines("{t},OPEN!,{v}", 4) + lines("{t},1,{v}", 26, 4)))
    assert_plain(read(lines("INFO,{t},{v}", 26) + lines("WARN,{t},{v},too hot", 4, 26)))
    steady = lines("25,{t},40,1", 26) + lines("26,{t},40,1", 4, 26)
    assert read(steady, column="1").values == [25] * 26 + [26] * 4


@pytest.mark.parametrize(("name", "step"), [("msec", 250), ("Microseconds", 250_000)])
def test_a_part_of_a_second_joins_the_time(read, name, step):
    rows = (f"{stamp(n // 4)},{n % 4 * step},{20 + n}\n" for n in range(40))
    reading = read(f"time,{name},ch1\n" + "".join(rows))
    assert reading.times == [T0 + n // 4 * 60 + n % 4 / 4 for n in range(40)]


def moving(column, jump=0, sensors="a"):
    rows = (
        f"{stamp(n)},{sensor},{'AB'[n // 10 % 2]},{20 + n / 2 + jump * (n // 10 % 2)}\n"
        for n in range(60)
        for sensor in sensors
    )
    return f"time,probe,{column},temp\n" + "".join(rows)


QUESTIONS = {
    "a name that marks no temperature": (
        "time,latency\n" + lines("{t},{v}"), {}, "no column looks like", {"column": "latency"}, 1),
    "a counter within the second": (
        "time,seq,temp\n" + "".join(f"{stamp(n // 4)},{n % 4},{20 + n}\n" for n in range(40)),
        {}, "none if it counts", {"series_column": "none"}, 1),
    "a label that changes along one record": (
        moving("tag"), {}, "never overlap", {"series_column": "probe+tag"}, 2),
    "a board that is carried to a warmer room": (
        moving("room", jump=30), {}, "never overlap", {"series_column": "none"}, 1),
    "a route of many stops": (
        "time,station,temp\n" + "".join(f"{stamp(n)},s{n % 7},{20 + n}\n" for n in range(40)),
        {}, "never overlap", {"series_column": "none"}, 1),
    "quantities of which none is named a temperature": (
        "time,metric,value\n" + lines("{t},co,1\n{t},water,{v}"),
        {}, "no series looks like a temperature: 'co', 'water'", {"column": "water"}, 1),
    "two boards that travel together": (
        moving("site", sensors="ab"), {}, "--series-column 'probe' if they are one",
        {"series_column": "probe"}, 2),
    "dates with holes beside a stopwatch": (
        "gps,elapsed (s),temp\n" + lines(",{n},{v}", 9) + lines("{t},{n},{v}", 21, 9),
        {}, "no time for 9 of the first 30", {"time_column": "elapsed"}, 1),
    "the unit of a display": (
        lines('{{"ts":{s},"temperature":{v},"temperature_unit":"fahrenheit"}}'),
        {}, "setting of a display", {"unit": "C"}, 1),
}  # fmt: skip


@pytest.mark.parametrize("name", QUESTIONS)
def test_the_question_and_the_flag_that_answers_it(read, small_chunks, name):
    text, options, question, answer, channels = QUESTIONS[name]
    with pytest.raises(InputError, match=question):
        read(text, **options)
    reading = read(text, **answer)
    assert len(reading.channels) == channels and not reading.skipped
    assert min(values.min() for _, values in reading.channels.values()) == 20


def test_sensors_that_follow_each_other_at_other_temperatures_stay_apart(read):
    assert read(moving("device", jump=30)).channels.keys() == {"A", "B"}


def test_rooms_that_are_polled_in_turn_stay_apart(read):
    rows = (f"{stamp(n)},r{n % 3},{20 + n % 3 + n / 50}\n" for n in range(60))
    assert len(read("time,room,temp\n" + "".join(rows)).channels) == 3


def test_a_column_of_units_in_a_csv_file_is_still_believed(read):
    assert read("time,temperature,temperature_unit\n" + lines("{t},50,F", 3)).values == [10] * 3


def test_a_table_does_not_pick_between_columns_of_one_name(saved):
    with pytest.raises(InputError, match="fits several columns"):
        read_table(saved("cycles,cycles\n1,2\n3,4\n")).numbers("cycles")


def test_a_sensor_that_fails_late_is_named_with_its_line(read, small_chunks):
    noise = random.Random(1)
    rows = [*[25] * 500, *(round(noise.uniform(0, 1100), 1) for _ in range(300))]
    text = "time,temp\n" + "".join(f"{T0 + n},{value}\n" for n, value in enumerate(rows))
    assert "from about line 503 the readings of 'temp' jump by hundreds" in read(text).notes


def test_thermal_shock_in_fahrenheit_is_no_faulty_sensor(read):
    rows = (f"{T0 + 900 * n},{(257 if n % 2 else -40) + n / 10}\n" for n in range(40))
    text = "time,temp\n" + "".join(rows)
    with pytest.raises(InputError, match="--unit F or K"):
        read(text)
    assert "leap" not in read(text, unit="F").notes


def test_raw_registers(read):
    text = "time,temp\n" + "".join(f"{T0 + n},{raw % 65_536}\n" for n, raw in enumerate(RAW))
    with pytest.raises(InputError, match="Give --signed"):
        read(text)
    assert read(text, signed=True, scale=0.1).values == [raw / 10 for raw in RAW]


RAW = [-123, -80, -31, -1, 0, 850]


def test_a_sign_may_stand_apart_from_its_digits(read):
    assert read(f"time,temp\n{T0},-    4.5\n{T0 + 1},+   31.0\n").values == [-4.5, 31]


def test_a_refusal_names_the_code_page_that_was_guessed(read):
    data = lines('{{"ts":{s},"表":"ソ","temp":{v}}}').encode("shift_jis")
    with pytest.raises(InputError, match=r"read as cp1252; --encoding .*shift_jis"):
        read(data)
    assert_plain(read(data, encoding="shift_jis"))


@pytest.mark.parametrize("filler", ["\n", ",\n", "#\n", "x\n"])
@pytest.mark.parametrize("row", ["{s},{v}", '{{"t":{s},"v":{v}}}'])
def test_endless_idle_lines_are_refused(read, small_chunks, monkeypatch, row, filler):
    monkeypatch.setattr("solderlife.inputs.logs.tables.jsonl._HEAD_RECORDS", 100)
    monkeypatch.setattr("solderlife.inputs.logs.tables.grid.MAX_BLANK_LINES", 5000)
    with pytest.raises(InputError, match=r"of its first (\d?\d,)?\d{3} lines"):
        read(gzip.compress((lines(row, 200) + filler * 100_000).encode()))


def test_many_series_come_in_long_batches(saved, small_chunks):
    rows = (f"{T0 + n // 50},s{n % 50},{n % 50 + n // 50 % 7}\n" for n in range(50 * 600))
    batches = list(open_log(saved("time,sensor,temp\n" + "".join(rows))).rows())
    assert len(batches) == 3 * 50
    own = [batch for batch in batches if batch.channel == "s9"]
    assert [time for batch in own for time in batch.times] == list(range(T0, T0 + 600))
    assert [value for batch in own for value in batch.values] == [9 + n % 7 for n in range(600)]


def test_parts_of_a_time_can_be_named(read):
    text = "a,b,c,temp\n" + "".join(f"2024,366,{2357 + n},1\n" for n in range(3))
    assert read(text, time_column="a+b+c").times[0] == utc("2024-12-31 23:57")


def test_names_reach_terminal_and_csv_as_text(solderlife, tmp_path):
    path, cycles = tmp_path / "a\x1b[2J.csv", tmp_path / "cycles.csv"
    assert "a\\x1b[2J.csv" in solderlife("replay", path, status=2).stderr
    rows = (f"{T0 + 600 * n},{n % 4 * 90}\n" for n in range(40))
    path.write_text("time,temp\x1b]0;x\x07\n" + "".join(rows))
    done = solderlife("replay", path, "--half-cycles", cycles, "--signed", "--scale", "0.1")
    assert "temp\\x1b]0;x\\x07" in cycles.read_text()
    assert "\x1b" not in done.stdout + done.stderr + cycles.read_text()
