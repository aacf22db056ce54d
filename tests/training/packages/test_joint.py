"""Joint files of both formats."""

import re
from pathlib import Path

import pytest
from msgspec.structs import replace

from solderlife.core.errors import InputError
from solderlife.life.parts.materials import Materials
from solderlife_training.packages.alloys import ALLOYS
from solderlife_training.packages.joint import as_joint, joint_names, joint_text, load_joint

NAME = "r1206-sac305"
RELEASED = Path(__file__).with_name("format-1") / "joint.toml"
TEXT = RELEASED.read_text()
#: The released file with its commented example of an alloy switched on.
OWN_ALLOY = re.sub(r"(?m)^# (\[solder|\w+ = )", r"\1", TEXT.replace('\nalloy = "sac305"', ""))


def uncommented(name):
    return re.sub(r"(?m)^# (\[|(?!isotropic)\w+ = )", r"\1", joint_text(name))


def load(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "mine.toml"
    path.write_bytes(text.encode(encoding, errors="replace"))
    return load_joint(path)


@pytest.mark.parametrize("name", joint_names())
def test_shipped_joints_survive_a_trip_through_plain_data(name):
    joint = load_joint(name)
    assert joint.name == name
    for each in (joint, *(replace(joint, alloy=alloy) for alloy in ALLOYS.values())):
        assert as_joint(each.plain()) == each


@pytest.mark.parametrize("name", joint_names())
def test_what_a_shipped_joint_shows_as_a_default_is_one(tmp_path, name):
    assert uncommented(name).count("\n# ") < joint_text(name).count("\n# ") - 6
    assert load(tmp_path, uncommented(name)) == load_joint(name)


def test_a_file_of_format_1_keeps_every_value(tmp_path):
    joint = load_joint(RELEASED)
    assert joint.part == load_joint(NAME).part
    assert (joint.board.modulus_gpa, joint.board.cte_ppm_per_k) == (20, 16)
    assert joint.board.moduli_mpa == pytest.approx((20e3, 9e3, 20e3 / 2.3, 3.5e3))
    edits = {
        "= 310": "= 110",
        "0.035\nmodulus_gpa = 120": "0.07\nmodulus_gpa = 99",
        "\nthrough": "\n#",
    }
    text = TEXT
    for old, new in edits.items():
        text = text.replace(old, new)
    edited = load(tmp_path, text)
    assert (edited.materials.alumina.modulus_gpa, edited.materials.copper.modulus_gpa) == (110, 99)
    assert (edited.board.copper_mm, edited.board.moduli_mpa[1]) == (0.07, 20e3)


def test_one_key_of_a_material_changes_only_that(tmp_path):
    text = joint_text("bga144-sac305") + "[materials.laminate]\ncte_ppm_per_k = 15\n"
    usual = Materials()
    assert load(tmp_path, text).materials == replace(
        usual, laminate=replace(usual.laminate, cte_ppm_per_k=15)
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('family = "bga"', 'family = "BGA"', "family in .part. must be one of 'chip', 'bga'"),
        ("pitch_mm = 0.8", "pitch_mm = 800", "pitch_mm in .part. .*0.2 to 20"),
        ("pins = 144", "balls = 144", "unknown key 'balls' in .part."),
        ("die_mm = [6, 6,", "die_mm = [6, 11,", r"in \[part\], `die_mm` is 6 × 11"),
        ("materials.laminate", "materials.laminat", "did you mean 'laminate'"),
    ],
)
def test_a_wrong_part_is_refused_by_name(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"mine.toml.*{message}"):
        load(tmp_path, uncommented("bga144-sac305").replace(old, new))


def test_the_commented_alloy_is_the_default_one(tmp_path):
    assert load(tmp_path, OWN_ALLOY).alloy == ALLOYS["sac305"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_on_windows_read_the_same(tmp_path, encoding):
    assert load(tmp_path, TEXT.replace("\n", "\r\n"), encoding) == load_joint(RELEASED)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("standoff_mm = 0.035", "standoff_mm = 35", "standoff_mm in .solder. .* to 0.5, not 35"),
        ("standoff_mm = 0.035", "standoff_mm = 0", "standoff_mm in .solder. .*from 0.005.*not 0"),
        ("standoff_mm = 0.035", "standoff_mm = nan", "standoff_mm in .solder. .*not nan"),
        ("standoff_mm = 0.035", 'standoff_mm = "0.035"', "standoff_mm in .solder. .*a number"),
        ("standoff_mm = 0.035", "standoff_mm = 0,035", r"not valid TOML.*line \d+"),
        ("standoff_mm = 0.035", "", ".solder. needs the key 'standoff_mm'"),
        ("standoff_mm", "standof_mm", "'standof_mm' in .solder.; did you mean 'standoff_mm'"),
        ("[board]", "[bord]", "did you mean 'board'"),
        ("cte_ppm_per_k = 16", "cte_ppm_per_k = 16e-6", "cte_ppm_per_k in .board."),
        ("modulus_gpa = 310", "modulus_gpa = 310000", "modulus_gpa in .chip."),
        ("poisson = 0.34", "poisson = 0.5", "poisson in .pad."),
        ("termination_mm = 0.45", "termination_mm = 1.6", "`termination_mm`"),
        ("fillet_height_mm = 0.33", "fillet_height_mm = 0.6", "`fillet_height_mm`"),
        ("through_modulus_gpa = 9", "through_modulus_gpa = 90", r"\[board\].*through_modulus"),
        ('name = "r1206-sac305"', 'name = "../x"', "name must be up to 64 letters"),
        ('description = "', 'description = "\\n', "description must be one line"),
        ("format_version = 1", "format_version = 3\nnew = 1", "is 3.*reads versions 1 and 2"),
        ("q_over_r_k = 6500", "q_over_r_k = 54000", "q_over_r_k in .solder.alloy.creep."),
        ("q_over_r_k = 6500", "q_over_r_k = 0.56", "q_over_r_k in .solder.alloy.creep."),
        (
            'law = "garofalo"',
            'law = "hooke"',
            "'garofalo', 'norton', 'two-power', 'anand', not 'hooke'",
        ),
        ('law = "garofalo"', 'law = "norton"', "'alpha_per_mpa' in .solder.alloy.creep.; the keys"),
        ("a_per_s = 277984", "a_per_s = 1e-90", "`alloy.creep` makes the solder flow at"),
        ("gpa_per_k = -0.0585", "gpa_per_k = -0.5", "`modulus_slope_gpa_per_k`"),
    ],
)
def test_impossible_values_are_refused_by_name(tmp_path, old, new, message):
    assert old in OWN_ALLOY
    with pytest.raises(InputError, match=f"mine.toml.*{message}"):
        load(tmp_path, OWN_ALLOY.replace(old, new))


def test_unknown_names_and_unreadable_files_are_refused(tmp_path):
    with pytest.raises(InputError, match="'SAC' is not one of sac305"):
        load(tmp_path, TEXT.replace('alloy = "sac305"', 'alloy = "SAC"'))
    with pytest.raises(InputError, match="neither a file nor a shipped joint"):
        load_joint("r1205")
    with pytest.raises(InputError, match="No shipped joint"):
        joint_text("../joint")
    with pytest.raises(InputError, match="Cannot read"):
        load_joint(tmp_path)
    with pytest.raises(InputError, match="too long"):
        load(tmp_path, TEXT + "#" * 100_000)
    with pytest.raises(InputError, match="not valid TOML"):
        load(tmp_path, "a = " + "[" * 50_000)
