import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest

import solderlife as api
from support.temperatures import noisy_days, write_csv

FIXED_KEYS = {
    "channel", "kind", "samples", "rejected", "first_time", "last_time", "coverage", "min", "max",
    "half_cycles", "creep_strain", "damage", "damage_sequential", "rul", "rul_days",
    "extrapolated", "model", "calibrated",
}  # fmt: skip


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return write_csv(tmp_path_factory.mktemp("log") / "log.csv", *noisy_days(20))


def test_command_function_and_monitor_agree(solderlife, log, tmp_path):
    out, report = tmp_path / "half.csv", tmp_path / "report.html"
    done = solderlife("replay", log, "--json", "--half-cycles", out, "--report", report)
    (printed,) = json.loads(done.stdout)["channels"]
    assert printed.keys() >= FIXED_KEYS
    assert api.replay(log) == [printed]

    times, values = noisy_days(20)
    saved = api.Monitor().feed(times[:777], values[:777]).save()
    assert api.Monitor().restore(saved).feed(times[777:], values[777:]).summary() == printed
    assert api.Monitor().feed(times.astype("datetime64[s]"), values).summary() == printed

    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert len(rows) == printed["half_cycles"]
    assert [row["start_time"] for row in rows[1:]] == [row["end_time"] for row in rows[:-1]]
    closed_creep = sum(float(row["creep_strain"]) for row in rows)
    assert 0.99 * printed["creep_strain"] < closed_creep < printed["creep_strain"]
    assert "<svg" in report.read_text()


def test_a_series_name_stays_text_in_the_csv(solderlife, tmp_path):
    log = write_csv(tmp_path / "log.csv", *noisy_days(1), header="time,=1+1")
    solderlife("replay", log, "--half-cycles", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().splitlines()[1].endswith(",'=1+1")


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (None, [], "log.csv"),
        ("", [], "log.csv"),
        ("time,temperature\n", [], "log.csv"),
        ("time,temperature\n2026-01-01,-127\n2026-01-02,-127\n", [], "2 fault value"),
        ("time,temperature\n2026-01-01,20\n", ["--gate", "0"], "gate"),
        ("time,temperature\n2026-01-01,20\n", ["--gate", "nan"], "gate"),
        ("time,temperature\n2026-01-01,20\n", ["--model", "nothing"], "nothing"),
        ("time,temperature\n2026-01-01,20\n", ["--timeout", "3"], "--kind charge-time"),
        ("time,a,b\n2026-01-01,20,21\n", ["--temperature-column", "b"], "--kind charge-time"),
        ("time,temperature\n2026-01-01,20\n", ["--report", "log.csv"], "overwrite the log"),
        ("time,temperature\n2026-01-01,20\n", ["--half-cycles", "no/a.csv"], "does not exist"),
    ],
)
def test_bad_input_gets_one_line(solderlife, tmp_path, text, flags, message):
    if text is not None:
        (tmp_path / "log.csv").write_text(text)
    done = solderlife("replay", "log.csv", "--json", *flags, status=2, cwd=tmp_path)
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)
    assert message in done.stderr


def test_a_failed_restore_leaves_the_monitor_as_it_was():
    monitor = api.Monitor().feed(*noisy_days(1))
    before, other = monitor.summary(), api.Monitor().save()
    for broken in (b"junk", other.replace(b"spectrum", b"spectral")):
        with pytest.raises(api.InputError):
            monitor.restore(broken)
    assert monitor.summary() == before


def test_arrays_of_unequal_length_are_refused():
    with pytest.raises(api.InputError, match="equally long"):
        api.Monitor().feed(np.arange(3), np.arange(4))


def test_the_documented_examples_run(log, monkeypatch, capsys):
    page = Path(__file__).parents[3] / "docs" / "python.md"
    monkeypatch.chdir(log.parent)
    exec("\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)), {})
    assert str(api.replay(log)[0]["damage"]) in capsys.readouterr().out


def test_the_gate_hardly_matters_on_the_machine_log(real_data):
    log = real_data / "temperature" / "nab_machine_temperature.csv"
    (fine,), (coarse,) = (api.replay(log, gate=gate) for gate in (0.5, 2))
    assert (fine["samples"], fine["rejected"]) == (22_683, {"out_of_order": 12})
    assert fine["damage"] == pytest.approx(coarse["damage"], rel=0.15)
    assert coarse["damage"] == pytest.approx(fine["damage"], rel=0.15)


def test_an_initial_damage_in_percent_is_refused(solderlife, tmp_path):
    (tmp_path / "log.csv").write_text("time,temp\n0,20\n60,30\n")
    done = solderlife("replay", tmp_path / "log.csv", "--initial-damage", "20", status=2)
    assert "from 0 to 1" in done.stderr
