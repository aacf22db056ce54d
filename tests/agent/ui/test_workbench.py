"""The workbench's steps against the edits that a person would make in the files."""

import gc
import tempfile
import tomllib

import pytest

from solderlife.cli import board
from solderlife.core.errors import InputError
from solderlife.inputs.boards import read_board
from solderlife.ui import routes
from solderlife.ui.fields import number
from solderlife.ui.workbench import OutdatedError
from support.duty import write_profile
from support.in_process import printed_by
from support.loads import drive
from support.workbench import DESIGN, HARSH, LOG, Client, text_of

BOARD = """\
name = "<b>unit"
notes = ["The variant Lite is fitted."]

[[part]]
ref = "R1"
package = "R_2512"  # the shunt
[[part]]
ref = "R2"
package = "R_2512"
[[part]]
ref = "U1"
family = "qfn"
body_mm = [5, 5, 0.9]
pins = 32
pitch_mm = 0.5
rows = [8, 8]
[[not_assessed]]
ref = "X1"
reason = "unknown"
"""
CYCLE = {"name": ["day", ""], "low_c": ["−10", ""], "high_c": ["60,5", ""], "per_year": ["30", ""]}


@pytest.fixture
def client():
    client = Client()
    client.step("design", file=("mine.toml", BOARD))
    return client


def entries(client):
    return {each["ref"]: each for each in tomllib.loads(client.download("board.toml"))["part"]}


def test_a_design_downloads_as_the_file_of_board_and_keeps_corrections_in_an_update(tmp_path):
    client, path = Client(), tmp_path / "board.toml"
    client.step("design", file=DESIGN)
    printed_by(board.command, DESIGN, "--out", path, cwd=tmp_path)
    assert client.download("board.toml") == path.read_text()
    client.step("correct", ref="U1", die_mm="6 x 6 x 0.3", **{"confirm:substrate": "on"})
    client.step("board", alloy="innolot", hotter_k="12")
    path.write_text(client.download("board.toml"))
    printed_by(board.command, DESIGN, "--update", path, cwd=tmp_path)
    [bga] = (each for each in read_board(path).parts if each.ref == "U1")
    assert (bga.part.die_mm, bga.offset_k, read_board(path).mounting.alloy) == (
        (6, 6, 0.3),
        12,
        "innolot",
    )
    assert not {"die_mm", "substrate"} & {*bga.assumed} and "standoff_mm" in bga.assumed


def test_a_file_without_footprints_waits_for_its_bom():
    client, placed = Client(), "Designator,Mid X,Mid Y,Layer,Rotation\nR1,1mm,2mm,top,0\n"
    assert "--bom" in client.step("design", 422, file=("cpl.csv", placed))
    regions = client.step("design", bom=("bom.csv", "Comment,Designator,Footprint\n1k,R1,R_1206\n"))
    assert "resistor 3.2 × 1.6 mm" in regions["part"]


def test_a_correction_changes_only_its_keys(client):
    client.step("correct", ref="R2", all_alike="on", kind="shunt", body_mm="6.3 × 3.2")
    client.step("correct", ref="U1", pins="28", height_mm="0.8")
    client.step("describe", ref="X1", family="chip", body_mm="2 1,25")
    found = entries(client)
    assert [found[ref] for ref in ("R1", "R2")] == [
        {"ref": ref, "package": "R_2512", "kind": "shunt"} for ref in ("R1", "R2")
    ]
    assert (found["U1"]["body_mm"], found["U1"]["height_mm"]) == ([5, 5], 0.8)
    assert "rows" not in found["U1"]  # they were those of 32 pins
    assert found["X1"] == {"ref": "X1", "family": "chip", "body_mm": [2, 1.25]}
    assert "# the shunt" in client.download("board.toml")
    for _ in range(3):
        client.step("undo")
    assert client.download("board.toml") == BOARD


@pytest.mark.parametrize(
    ("step", "form", "words"),
    [
        ("design", {"file": ("x.kicad_pcb", "(kicad_sch)")}, "x.kicad_pcb: this is a schematic"),
        ("design", {"file": ("a.toml", '[[part]]\nref = "R1"\nmodel = "../m"')}, "not inside"),
        ("design", {"file": [DESIGN, DESIGN]}, "one file at a time"),
        ("use", {"file": ("empty.csv", "")}, "empty.csv: "),
        ("use", {"file": ("p.toml", '[[log]]\nfile = "../a.csv"')}, "profile's folder or below"),
        ("use", {"file": LOG, "unit": "R"}, "--unit must be one of"),
        ("profile", CYCLE | {"per_year": ["1,000", ""]}, "line 1, Per year: '1,000' is not"),
        ("goal", {"years": "5", "reliability": "0.9"}, "from 50 to 99.9999"),
        ("correct", {"ref": "U1", "pins": "500"}, "do not fit"),
        ("correct", {"ref": "R1", "body_mm": "60 × 30"}, "R1 could then not be assessed"),
        ("correct", {"ref": "R9"}, "no part 'R9'"),
        ("describe", {"ref": "X1", "package": "USB_C_Receptacle"}, "X1 could then not be"),
        ("keep", {"name": "Board"}, "is taken"),
        ("try", {"name": "Innolot solder"}, "has changed"),
    ],
)
def test_a_bad_step_is_named_and_loses_nothing(client, step, form, words):
    before = client.bench.work
    message = client.step(step, 422, **form)
    assert words in message and tempfile.gettempdir() not in message
    assert client.bench.work is before


def test_a_profile_waits_for_its_log_and_uploads_are_removed(client, tmp_path):
    profile = write_profile(tmp_path / "p.toml", HARSH, [{"file": "logs/log.csv"}])
    assert "needs the log 'log.csv'" in client.step("use", 422, file=profile)
    regions = client.step("use", file=LOG)
    assert "a mission profile of 2 lines" in regions["use"]
    assert (
        "The variant Lite is fitted." in regions["doubts"] and "<b>unit" not in regions["verdict"]
    )
    upload = client.bench.work.use.files.main.path
    client.step("profile", **CYCLE)
    assert tomllib.loads(client.download("profile.toml"))["cycle"] == [
        {"name": "day", "low_c": -10, "high_c": 60.5, "per_year": 30}
    ]
    gc.collect()
    assert not upload.exists()


def test_heat_reads_the_log_again_for_its_load(client):
    rows = "".join(
        f"{t},{c},{a}\n" for t, c, a in zip(*drive(1, step_s=300, bursts_a_day=8), strict=True)
    )
    client.step("use", file=("drive.csv", f"time,temperature,amps\n{rows}"))
    cool, heat = client.bench.work.assessment.life_days, {"rise_k": "40", "at_load": "30"}
    assert "'watts'" in client.step("correct", 422, ref="R1", load="watts", **heat)
    regions = client.step("correct", ref="R1", load="amps", **heat)
    assert client.bench.work.assessment.life_days < cool / 2
    assert "rises by 40 K when 'amps' is 30" in text_of(regions["part"])
    client.step(
        "correct", ref="R1", load="", rise_k="", at_load="", exponent="", time_constant_s=""
    )
    assert client.bench.work.assessment.life_days == cool


def test_a_plan_gives_way_to_a_change(client):
    client.step("profile", **CYCLE)
    old = client.bench.work
    client.step("correct", ref="R1", offset_k="5")
    with pytest.raises(OutdatedError):
        client.bench.plan(old)


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.test"},
        {"Origin": "http://localhost:1"},
        {"Origin": "null"},
        {"Host": "other.test", "Origin": "http://other.test"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_other_sites_are_refused(headers):
    http = Client().http
    assert http.post("/step/undo", headers=headers).status_code == 403
    assert http.get("/download/board.toml", headers=headers).status_code == 403
    assert http.post("/step/undo", headers={"Origin": "http://localhost"}).status_code == 200


def test_a_file_over_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(routes, "LARGEST_BYTES", 1 << 20)
    assert "limit of 1 MiB" in Client().step("use", 413, file=("big.csv", "1\n" * (1 << 20)))


@pytest.mark.parametrize("text", ["nan", "1e999", "1.2.3", "12,500", "1 000", "9" * 40])
def test_an_unclear_number_is_refused(text):
    with pytest.raises(InputError, match="not a number"):
        number(text, "Years")
