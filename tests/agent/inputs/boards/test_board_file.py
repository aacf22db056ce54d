import re
import shutil
from pathlib import Path

import pytest

from solderlife.core.errors import InputError
from solderlife.inputs.boards import read_board
from solderlife.inputs.boards.board_text import write_board_file
from solderlife.life.board.layout import BoardLayout
from solderlife.life.temperature.model_folder import find_model
from support.designs import WITH_PADS

FORMAT_1 = Path(__file__).parent / "format-1" / "board.toml"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "board.toml").write_text(text)
        return read_board(tmp_path / "board.toml")

    return read


def test_format_1_opens_whole_and_is_written_back(tmp_path):
    board = read_board(FORMAT_1)
    shunt, bga, sot, own = board.parts
    assert (board.name, board.mounting.cte_ppm_per_k, board.y_down) == ("inverter", 16, True)
    assert board.assumed == ("thickness_mm", "modulus_gpa", "alloy")
    assert (shunt.part.kind, shunt.part.body_mm[:2], shunt.gain) == ("shunt", (6.3, 3.2), 1.2)
    assert bga.assumed == ("height_mm", "substrate_mm", "standoff_mm")
    assert (sot.pins, sot.part.pins, sot.assumed[:2]) == (5, 6, ("body_mm", "rows"))
    assert own.part == find_model("r1206-sac305")
    assert board.extent == ((0, 0), (50, 30))
    write_board_file(tmp_path / "again.toml", board)
    assert read_board(tmp_path / "again.toml") == board


def test_every_guess_is_marked_and_can_be_replaced(tmp_path, read):
    (tmp_path / "a.brd").write_text(WITH_PADS["eagle.brd"])
    board = read_board(tmp_path / "a.brd")
    write_board_file(tmp_path / "a.toml", board)
    text = (tmp_path / "a.toml").read_text()
    marked = re.findall(r"^(?:# )?(\w+) =.*# guessed", text.rpartition("[[part]]")[2], re.M)
    assert tuple(marked) == board.parts[1].assumed
    soic = read(re.sub(r"# die_mm = .*", "die_mm = [2, 3, 0.2]", text)).parts[1]
    assert soic.part.die_mm == (2, 3, 0.2)
    assert set(board.parts[1].assumed) - set(soic.assumed) == {"die_mm"}


def test_text_from_a_design_stays_text(tmp_path):
    (tmp_path / "a.csv").write_text('Ref,Package,PosX,PosY\n"R1""\n[[part]]\\\x7f",😀,0,0\n')
    board = read_board(tmp_path / "a.csv")
    write_board_file(tmp_path / "a.toml", board)
    assert read_board(tmp_path / "a.toml") == board


def test_a_file_with_corrections_is_kept(tmp_path):
    path, board = tmp_path / "board.toml", read_board(FORMAT_1)
    path.write_text("# mine")
    assert write_board_file(path, board).read_text() == "# mine"
    assert write_board_file(path, board) is None


def test_keys_override_what_a_package_implies(read):
    def part(keys):
        return read(f'[[part]]\nref = "U1"\n{keys}').parts[0]

    smaller = part('package = "QFN-56"\nbody_mm = [7, 7, 0.9]\npitch_mm = 0.4')
    assert (smaller.part.body_mm, smaller.part.rows) == ((7, 7, 0.9), (14, 14))
    assert not {"body_mm", "pitch_mm", "height_mm"}.intersection(smaller.assumed)
    assert part('package = "SOIC-14"\nbody_mm = [8.7, 3.9]').part.rows == (7, 0)
    assert part('package = "SOIC-8"\nfamily = "qfn"').part.family == "qfn"
    assert part('package = "2512"\nkind = "shunt"').part.body_mm[:2] == (6.3, 3.2)
    assert part('package = "ACME"\nfamily = "chip"\nbody_mm = [2, 1]').footprint == "ACME"
    assert "connector" in read('[[part]]\nref = "Q"\npackage = "USB_C"').not_assessed[0].reason


def test_a_package_that_once_had_no_family_keeps_the_description_or_model_it_was_given(read):
    sizes = 'family = "gull-wing"\nbody_mm = [4, 2.5]\npins = 4\npitch_mm = 1'
    assert read(f'[[part]]\nref = "D1"\npackage = "D_SMA"\n{sizes}').parts[0].part.pins == 4
    for package in "DPAK", "D_SMA", "LED_0603":
        board = read(f'[[part]]\nref = "X"\npackage = "{package}"\nmodel = "r2512-sac305"')
        assert board.parts[0].part.name == "r2512-sac305"


def test_a_model_lies_beside_the_file(read, tmp_path):
    shutil.copytree(find_model("r0805-sac305"), tmp_path / "ours")
    board = read('[[part]]\nref = "Q3"\nmodel = "./ours"')
    assert board.parts[0].part == tmp_path / "ours"
    write_board_file(tmp_path / "b.toml", board)
    assert 'model = "./ours"' in (tmp_path / "b.toml").read_text()


R2512 = '[[part]]\nref = "R1"\nx_mm = 1\ny_mm = 2\nfamily = "chip"\nbody_mm = [3.2, 6.35]\n'


def test_one_line_gives_a_described_part_a_model_and_nothing_is_lost(read, tmp_path):
    plain, board = read(R2512), read(R2512 + 'model = "r2512-sac305"')
    assert board.parts[0].part == find_model("r2512-sac305")
    assert BoardLayout.of(board) == BoardLayout.of(plain)
    write_board_file(tmp_path / "b.toml", board)
    assert read_board(tmp_path / "b.toml") == board
    written = (tmp_path / "b.toml").read_text()
    assert read(written.replace('model = "r2512-sac305"', "")).parts == plain.parts


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('model = "r1206-sac305"', r"`body_mm` is \[3.2,6.35\], but .* for \[3.2,1.6\]"),
        ('model = "r2512-sac305"\nstandoff_mm = 0.07', "`standoff_mm` is 0.07, but .* for 0.035"),
        ('model = "r2512-sac305"\nkind = "shunt"', '`kind` is "shunt"'),
    ],
)
def test_a_size_that_the_model_would_ignore_is_refused(read, keys, message):
    with pytest.raises(InputError, match=f"'R1'.*{message}"):
        read(R2512 + keys)


def test_a_fleets_level_is_not_carried_over_to_another_model(read, tmp_path):
    level, model = '[[calibration]]\nrefs = ["R1"]\nlevel = 0.5\n', 'model = "r2512-sac305"\n'
    for text in (R2512 + model + level, R2512 + level + model):
        with pytest.raises(InputError, match="made for another model than 'R1'"):
            read(text)
    board = read(R2512 + model + level + model)
    write_board_file(tmp_path / "b.toml", board)
    assert read_board(tmp_path / "b.toml").parts[0].correction.level == 0.5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format_version = 1", "format_version = 2", "upgrade"),
        ("thickness_mm = 2.0", "thickness_mm = 62", "from 0.1 to 10"),
        ("ball_mm", "bal_mm", "'U1'.*did you mean 'ball_mm'"),
        ("ball_mm", "toe_mm", "'U1'.*unknown key 'toe_mm'"),
        ("pins = 144", "pins = 400", "'U1'.*do not fit"),
        ("pins = 144", "", "'U1'.*needs the key 'pins'"),
        ('family = "bga"', 'family = "pga"', "family must be one of"),
        ('family = "bga"', "", "needs a `package`"),
        ('ref = "U2"', 'ref = "U1"', "2 entries have the ref 'U1'"),
        ('["body_mm"]', '["body"]', "did you mean 'body_mm'"),
        ("[1.6, 2.9]", "[1.6, 2.9, 1]", "say the same"),
        ("[1.6, 2.9]", "[1.6]", "body_mm"),
        ('kind = "shunt"', "body_mm = 6", "body_mm must be"),
        ("gain = 1.2", "gain = nan", "gain"),
        ("y_mm = 5", "", "go together"),
        ('"r1206-sac305"', '"./gone"', "neither a folder"),
        ('ref = "R2"', 'ref = "R2"\npins = 3', "no effect beside `model`"),
    ],
)
def test_a_mistake_is_named_with_its_place(read, old, new, message):
    with pytest.raises(InputError, match=f"board.toml: .*{message}"):
        read(FORMAT_1.read_text().replace(old, new))
