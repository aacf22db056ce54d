"""Profiles and tables of cycles, as people write them."""

from pathlib import Path

import pytest

import solderlife
from solderlife.core.errors import InputError
from solderlife.inputs.logs import LogOptions
from solderlife.inputs.options import ModelOptions
from solderlife.planning import read_use

EXAMPLES = Path(__file__).parents[4] / "docs" / "examples" / "profiles"
HEAD = "low_c,high_c,ramp_min,dwell_min,per_year\n"
CYCLE = "[[cycle]]\nlow_c = -10\nhigh_c = 85\nper_year = 300\n"


@pytest.fixture
def read(tmp_path):
    def read(text, name="use.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_use(tmp_path / name, LogOptions(), ModelOptions())

    return read


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "-10,80,15,30,1200\n",
        'Customer X\n\nPhase,T min (°C),T max (°C),Ramp time (min),Dwell (h),Cycles/year\nrun,-10,80,15,0.5,"1,200"\nTotal,,,,,1200\n',  # noqa: E501
        "Tmin;Tmax;Rampe [min];Haltezeit [s];Zyklen pro Jahr\n−10;80,0;15;1800;1.200\n",
        "ΔT (K)\tTmean (°C)\tRamp rate (K/min)\tSoak (min)\tCycles per month\n90\t35\t6\t30\t100\n",
        "Low (°F),High (°F),Ramp,Hold,Cycles in 15 years\n14,176,15 min,0.5 h,18000\n",
        "T_max,delta_T,ramp,dwell,occurrences\n°C,K,min,min,per year\n80,90,15,30,1200\n",
        "swing,mean,ramp,dwell,total cycles,cycles per year\n90 K,35 °C,15,30,12000,1200\n",
        "Amplitude,Average,Transition time,Hot dwell,Cold dwell,N\n45,35,15,30,10,1200\n",
    ],
)
def test_a_table_reads_the_same_under_any_names_and_units(read, text):
    [line] = read(text).lines
    assert line[1:6] == pytest.approx((-10, 80, 1200, 15, 30))


def test_a_workbook_reads_as_its_csv(read, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    for row in (
        [],
        [None, "Mode", "Min temp", "Max temp", "Cycles per year"],
        [None, "a", -5, 60.5, 9],
    ):
        book.active.append(row)
    book.save(tmp_path / "use.xlsx")
    [line] = read_use(tmp_path / "use.xlsx", LogOptions(), ModelOptions()).lines
    assert line[:4] == ("a", -5, 60.5, 9)


def test_defaults_are_stated_and_shrink_to_fit_the_year(read):
    roomy = read(CYCLE, "use.toml")
    assert roomy.lines[0][4:6] == (30, 60) and "the default is 30 min" in roomy.notes[0]
    full = read("low,high,cycles per year\n40,50,100000\n")
    assert 100_000 * (full.lines[0].busy_min + full.rest_min) == pytest.approx(365.25 * 1440)
    assert "all that the year has room for" in " ".join(full.notes)


@pytest.mark.parametrize(
    ("text", "name", "words"),
    [
        (HEAD + "0,80,60,600,900\n", "a.csv", "450 days, which do not fit in a year"),
        (HEAD + "0,80,1,1,5\n80,0,1,1,5\n", "a.csv", "line 3: a cycle runs from a low"),
        (HEAD + "0,80,1,1,\n", "a.csv", "line 2: it has no number of cycles"),
        (HEAD + "0,hot,1,1,5\n", "a.csv", "'hot' in 'high_c' is not a number"),
        (HEAD + "0,80,1,10-20,5\n", "a.csv", "'10-20' in 'dwell_min' is not a number"),
        (HEAD + "0,80,1,1,1,200\n", "a.csv", "6 cells for 5 columns"),
        (HEAD + "0,80,1,1,5\n" * 201, "a.csv", "limit of 200"),
        (HEAD, "a.csv", "no cycle"),
        ("low,high,lifetime cycles\n0,80,5\n", "a.csv", "how many cycles come in a year"),
        ("low,high,swing,per year\n0,80,40,5\n", "a.csv", "does not fit a cycle from 0 to 80"),
        (
            "low,high,ramp up,ramp down,per year\n0,80,1,9,5\n",
            "a.csv",
            "two columns may be the ramp",
        ),
        (CYCLE.replace("low_c", "low"), "a.toml", "did you mean 'low_c'"),
        (CYCLE.replace("300", "nan"), "a.toml", r"\[\[cycle\]\] 1: the cycles per year"),
        ("format_version = 2\n" + CYCLE, "a.toml", "upgrade solderlife"),
        ('[[log]]\nfile = "none.csv"\n', "a.toml", r"\[\[log\]\] 1: .*none.csv: No such file"),
        ('[[part]]\nref = "R1"\n', "a.toml", "this is a board"),
    ],
)
def test_a_bad_use_is_refused_with_its_place(read, text, name, words):
    with pytest.raises(InputError, match=words):
        read(text, name)


def test_a_log_of_minima_maxima_and_counts_stays_a_log(read):
    rows = "".join(f"{1.7e9 + 600 * n},{n % 9},{n % 9 + 2},{n % 9 + 1},60\n" for n in range(99))
    assert read("time,temp_min,temp_max,temp_mean,count\n" + rows).kind == "log"


@pytest.mark.parametrize("file", sorted(EXAMPLES.iterdir()), ids=lambda path: path.name)
def test_an_example_is_a_marked_whole_year_that_replay_sends_to_plan(file):
    assert read_use(file, LogOptions(), ModelOptions()).unknown_days == 0
    assert file.read_text(encoding="utf-8").startswith("# An illustration only.")
    with pytest.raises(InputError, match="solderlife plan"):
        solderlife.replay(file)
