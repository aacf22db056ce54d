"""Altium, ODB++ and archives: what only they have, their limits, and damage to them."""

import gzip
import os
import random
import struct

import ncompress
import pytest

from solderlife.core.errors import InputError
from solderlife.inputs.boards import read_board
from solderlife.inputs.boards.formats import altium_streams as streams_module
from solderlife.inputs.boards.formats import files, read_design
from support.designs import TABLES, WITH_PADS
from support.packed_designs import (
    PACKED,
    altium_pad,
    altium_region,
    altium_streams,
    compound_file,
    gerber,
    odb_files,
    properties,
    tarred,
    zipped,
)

ALTIUM, KICAD = PACKED["altium.PcbDoc"], WITH_PADS["9.kicad_pcb"]
TOP = "job/steps/pcb/layers/comp_+_top/components"
PROJECT = """\
[Document1]
DocumentPath=pcb\\main.PcbDoc

[ProjectVariant1]
Description=Lite
Variation1=Designator=U1|UniqueId=\\A|Kind=1|AlternatePart=
Variation2=Designator=R1|UniqueId=\\B|Kind=0|AlternatePart=
""".replace("\n", "\r\n")
#: A longer run by hand: SOLDERLIFE_FUZZ=20000 pytest -k damage
ROUNDS = int(os.environ.get("SOLDERLIFE_FUZZ", "60"))


def fitted(design):
    return [each.ref for each in design.components if each.fitted]


def test_altium_gives_only_joints_and_their_true_shape(design):
    streams = altium_streams()
    streams["Pads6"] += altium_pad(0, 1, "mark", 14, 9, 0.5, 0.5, paste=-1)
    streams["Pads6"] += altium_pad(1, 74, "3", 25, 5, 1, 1, hole=0.6)
    streams["Regions6"] = altium_region(0, 1, [(9, 2), (11, 2), (11, 4), (9, 4)], PADINDEX=1)
    first, second, _ = (each.footprint.pads for each in design(compound_file(streams)).components)
    assert [pad[:5] for pad in first] == [("1", -2, 0, 2, 2), ("2", 1.45, 0, 1.1, 1.75)]
    assert [pad.drilled for pad in second] == [False, False, True]


def test_altium_parameters_kinds_and_core(design):
    streams = altium_streams("Aluminum 5052")
    streams["Components6"] += properties(PATTERN="A", SOURCEDESIGNATOR="NT1", COMPONENTKIND=4)
    streams["PrimitiveParameters"] = (
        properties(PRIMITIVEID="ID0", COUNT=1) + properties(NAME="Fitted", VALUE="No")
        + properties(PRIMITIVEID="ID2", COUNT=1) + properties(NAME="Description", VALUE="G{}1")
    )  # fmt: skip
    read = design(compound_file(streams))
    chip, _, soic, tie = read.components
    assert (chip.fitted, soic.description, tie.bare, read.core) == (False, "G=1", True, "aluminium")


def test_altium_variants_come_from_the_project_beside_it(write):
    both = {"main.PrjPcb": PROJECT, "pcb/main.PcbDoc": ALTIUM, "History/main.PcbDoc": b""}
    _, board, _ = (write(name, contents) for name, contents in both.items())
    for path in (board, write("all.zip", zipped(both))):
        assert "'Lite' leaves out U1" in " ".join(read_design(path, None).notes)
        assert fitted(read_design(path, None, "lite")) == ["R1", "R2"]
    assert not read_design(write("pcb/other.PcbDoc", ALTIUM), None).notes


def test_odb_is_the_same_in_every_packing(write):
    plain, compressed = odb_files(), odb_files()
    compressed[TOP + ".Z"] = ncompress.compress(compressed.pop(TOP).encode())
    expected = read_design(write("a", PACKED["odb.tar"]), None).components
    folder = os.path.commonpath([write(f"folder/{name}", text) for name, text in plain.items()])
    tgz = gzip.compress(tarred(compressed))
    for path in (folder, write("b", tgz), write("c", zipped({"read.me": "", "odb.tgz": tgz}))):
        assert read_design(path, None).components == expected


def test_odb_drops_a_pad_without_paste_and_has_variants(design):
    job = odb_files()
    data = "job/steps/pcb/eda/data"
    job[data] = job[data].replace(
        "PKG NAMELESS", "PIN F S 0.2 0.2 0 E S\nCR 0.2 0.2 0.01\nPKG NAMELESS"
    )
    job[TOP] = job[TOP].replace("R1 PN ;\n", "R1 PN ;1=1\nTOP 2 4.92 10.08 0 N 0 0 F\n")
    read = design(tarred(job))
    assert [pad.number for pad in read.components[0].footprint.pads] == ["1", "2"]
    job["job/misc/attrlist"] = ".variant_list = A:B\n"
    assert [fitted(design(tarred(job), name)) for name in "AB"] == [["U1"], ["R1", "U1"]]


def test_a_zip_gives_its_best_file(design):
    project = {"a.kicad_pro": "{}", "a-backups/a.kicad_pcb": "", "pos.csv": TABLES["kicad.csv"]}
    read = design(zipped(project | {"a.kicad_pcb": KICAD}))
    assert read.components == design(KICAD).components and "a.kicad_pcb" in read.notes[0]
    assert "pos.csv" in design(zipped(project)).notes[0]


def test_one_gerber_file_says_that_a_side_is_missing(design):
    assert "only the top" in design(gerber("top")).notes[0]
    assert not any("only the" in note for note in design(PACKED["gerber.zip"]).notes)


def _without(name):
    return tarred({path: text for path, text in odb_files().items() if name not in path})


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (zipped({"a.kicad_pcb": KICAD, "b.kicad_pcb": KICAD}), "2 boards: 'a.kicad_pcb', 'b"),
        (zipped({"a.csv": TABLES["kicad.csv"], "b.csv": TABLES["kicad.csv"]}), "2 boards"),
        (zipped({"a.txt": "", "b.txt": ""}), "none of its 2 files"),
        (zipped({"a": zipped({"b": zipped({"c": KICAD})})}), "limit of 2 archives"),
        (PACKED["odb.tar"][:2048], "cut short"),
        (PACKED["odb.zip"][:-30], "cut short"),
        (_without("components"), "no components"),
        (_without("eda"), "lacks steps/pcb/eda/data"),
        (ALTIUM[:-600], "cut off"),
        (ALTIUM[:44] + struct.pack("<I", 1 << 30) + ALTIUM[48:], "shorter than its header"),
        (compound_file({"Storage": b"x"}), "give the .PcbDoc"),
        (compound_file(altium_streams() | {"Pads6": b"\2\xff\xff\xff\x7f"}), "data Pads6"),
        ("|RECORD=Board|KIND=Protel_Advanced_PCB", "ASCII form"),
        (gerber("top")[:-8], "cut off"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_a_wrong_or_damaged_file_gets_a_message(design, contents, message):
    with pytest.raises(InputError, match=message):
        design(contents)


def test_bombs_and_counts_are_limited(design, monkeypatch):
    monkeypatch.setattr(files, "LARGEST_BYTES", 1 << 20)
    monkeypatch.setattr(files, "MOST_FILES", 20)
    monkeypatch.setattr(streams_module, "MOST_STREAMS", 5)
    zeros, many = bytes(2 << 20), dict.fromkeys(map(str, range(21)), "")
    each_below = {name: text + "\n" * 400_000 for name, text in odb_files().items()}
    for bomb in (zipped({"a": zeros}), ncompress.compress(zeros), zipped(each_below)):
        with pytest.raises(InputError, match="limit of 1 MiB"):
            design(bomb)
    for crowd, what in (
        (zipped(many), "20 files"),
        (tarred(many), "20 files"),
        (ALTIUM, "5 streams"),
    ):
        with pytest.raises(InputError, match=f"limit of {what}"):
            design(crowd)


def _damaged(data, chance):
    data = bytearray(data.encode() if isinstance(data, str) else data)
    for _ in range(chance.choice((1, 1, 4))):
        at = chance.randrange(len(data))
        noise = chance.choice([b"\xff\xff\xff\x7f", b"\0", b"9e9", b" ", b"\n", b"-", b"nan"])
        noise = chance.choice([noise, chance.randbytes(2)])
        data[at : at + chance.choice((len(noise), len(noise), 9))] = noise
    return bytes(data)


def _damaged_inside(parts, pack, chance):
    name = chance.choice(sorted(parts))
    return pack(parts | {name: _damaged(parts[name], chance)})


DAMAGE = {name: lambda chance, data=data: _damaged(data, chance) for name, data in PACKED.items()}
DAMAGE["streams"] = lambda chance: _damaged_inside(altium_streams(), compound_file, chance)
DAMAGE["records"] = lambda chance: _damaged_inside(odb_files(), zipped, chance)
DAMAGE["gerber"] = lambda chance: _damaged(gerber("top"), chance)
DAMAGE["compress"] = lambda chance: _damaged(ncompress.compress(KICAD.encode()), chance)


@pytest.mark.parametrize("name", DAMAGE)
def test_damage_gives_a_board_or_a_message(write, name):
    chance, refused = random.Random(name), 0
    for _ in range(ROUNDS):
        try:
            read_board(write("board", DAMAGE[name](chance)))
        except InputError:
            refused += 1
    assert refused


def test_the_real_altium_and_odb_boards(real_data):
    altium = read_design(real_data / "more-boards/odrive-v3.PcbDoc", None).components
    assert (len(altium), sum(each.side == "top" for each in altium)) == (217, 108)
    pins = {each.ref: len({pad.number for pad in each.footprint.pads}) for each in altium}
    assert (len(pins), pins["U2"], pins["U4"], pins["U5"]) == (217, 64, 57, 57)
    odb = read_design(real_data / "more-boards/odb-sample.tgz", None).components
    assert (len(odb), sum(each.side == "top" for each in odb)) == (813, 440)
