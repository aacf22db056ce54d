import gzip
import random
import sys
from contextlib import suppress
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from solderlife.core.errors import InputError
from solderlife_training.table_file import read_table
from support.log_reading import read_log

SECONDS = 1_772_000_000 + 60 * np.arange(50)
CELSIUS = np.round(20 + 10 * np.sin(np.arange(50) / 3), 1)


def saved(folder, **columns):
    pq.write_table(pa.table(columns), folder / "log.parquet", row_group_size=20)
    return folder / "log.parquet"


def assert_reads(path, **options):
    log = read_log(path, **options)
    assert (log.times, log.values) == (SECONDS.tolist(), CELSIUS.tolist())


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("zone", [None, "Asia/Kolkata"])
def test_times(tmp_path, unit, zone):
    times = pa.array(SECONDS, pa.timestamp("s", zone)).cast(pa.timestamp(unit, zone))
    assert_reads(saved(tmp_path, time=times, temperature=CELSIUS), timezone=zone and "-05:00")


@pytest.mark.parametrize(
    "values",
    [
        CELSIUS.astype(np.float32),
        [Decimal(str(each)) for each in CELSIUS],
        [f"{each} °C" for each in CELSIUS],
        [{"temperature": each, "tags": [1]} for each in CELSIUS],
    ],
    ids=["float32", "decimal", "text", "nested"],
)
def test_values(tmp_path, values):
    assert_reads(saved(tmp_path, time=SECONDS, board=values))


def test_what_pandas_writes_also_packed_and_as_a_table(tmp_path):
    frame = pd.DataFrame({"temperature": CELSIUS}, pd.to_datetime(SECONDS, unit="s", utc=True))
    frame.to_parquet(tmp_path / "a")
    frame.reset_index().set_axis(SECONDS[::-1]).to_parquet(tmp_path / "b")
    (tmp_path / "c").write_bytes(gzip.compress((tmp_path / "a").read_bytes()))
    for name in "abc":
        assert_reads(tmp_path / name)
    assert read_table(tmp_path / "a").numbers("temperature").tolist() == CELSIUS.tolist()


def test_a_long_file_of_several_series_with_nulls(tmp_path):
    count = 70_000
    values = pa.array(20 + np.arange(count) % 7, mask=np.arange(count) == 50_000)
    columns = {"time": SECONDS[0] + np.arange(count), "sensor": ["a", "b"] * 35_000, "t": values}
    pq.write_table(pa.table(columns), path := tmp_path / "long.parquet")
    (_, first), (times, _) = read_log(path).channels.values()
    assert len(times) == 35_000 and np.flatnonzero(np.isnan(first)).tolist() == [25_000]


def test_without_pyarrow_the_message_says_so_and_text_is_still_text(tmp_path, monkeypatch):
    path = saved(tmp_path, time=SECONDS, temperature=CELSIUS)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match="pip install pyarrow"):
        read_log(path)
    rows = "".join(f"{value},{time}\n" for time, value in zip(SECONDS, CELSIUS, strict=True))
    path.write_text(f"PAR1 temperature,time\n{rows}")
    assert_reads(path)
    path.write_bytes(gzip.compress(path.read_bytes()))
    assert_reads(path)


def test_damage_gets_a_message(tmp_path):
    path, luck = saved(tmp_path, time=SECONDS, temperature=CELSIUS), random.Random(0)
    whole = path.read_bytes()
    path.write_bytes(whole[:-20])
    with pytest.raises(InputError, match="cut short"):
        read_log(path)
    for _ in range(100):
        broken = bytearray(whole)
        broken[luck.randrange(len(whole))] = luck.randrange(256)
        path.write_bytes(broken)
        with suppress(InputError):
            read_log(path)
