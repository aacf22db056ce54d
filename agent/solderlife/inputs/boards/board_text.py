"""Writes board.toml, so that it reads back as the same board and shows what was guessed."""

import json
import re
from itertools import count
from pathlib import Path

import msgspec

from solderlife.core.errors import InputError
from solderlife.core.whole_file import write_together
from solderlife.inputs.boards.board_file import FORMAT_VERSION
from solderlife.inputs.boards.description import HEIGHT, Description
from solderlife.inputs.boards.design_record import with_record
from solderlife.inputs.boards.heat_tables import heat_keys
from solderlife.life.board.own_model import description_of
from solderlife.life.parts import Part
from solderlife.life.parts.board import Board, PlacedPart, Placement, ref_order
from solderlife.life.parts.fatigue import LAW
from solderlife.life.parts.mounting import Mounting
from solderlife.life.temperature.model.card import EARLIER_LAW, Correction
from solderlife.life.temperature.model_folder import shipped_folder

_HEAD = """\
# A board for solderlife. Lengths are in mm; docs/boards.md has every key.
#
# Each guess is marked, and widens the bounds of its part's life. To replace one:
#   key = 1.0  # guessed          correct it, and take the key out of `assumed`
#   # key = 1.0  # guessed        correct it, and remove the first #
# A part that is always hotter than the sensor takes `offset_k`. For one that heats with a load,
# add a [[heat]] table; see docs/heat.md.
# Add `model = "./folder"` to give a part your own model. Its sizes then only draw it.
# For a new revision of the design, run `solderlife board DESIGN --update THIS_FILE`.
"""
_NOT_ASSESSED = """
# These parts are in no figure of the board. To assess one, change its heading to [[part]], and put
# a `package`, a `model`, or a `family` with its sizes in place of its `reason`."""
_CALIBRATION = """
# What a fleet has shown, from `solderlife-train calibrate`. `level` multiplies the model's life."""
_GUESSED = "  # guessed"
#: What every part states, even where it is a guess.
_NEEDED = ("family", "body_mm", "pins", "pitch_mm")


def write_board_file(path: Path, board: Board, designed: bool = False) -> Path | None:
    """A board that is `designed`, and not read from a board.toml, gets the record of its design."""
    text = board_text(board, path.parent)
    record = text.replace(calibration_text(board, path.parent), "")
    return replace_board_file(path, with_record(text, record) if designed else text)


def check_name(path: Path) -> None:
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: the name of a board file must end in .toml")


def replace_board_file(path: Path, text: str) -> Path | None:
    """A file that is there may hold corrections, so it is kept; this returns its new name."""
    check_name(path)
    contents, kept = text.encode(), None
    files = {path: contents}
    if path.is_file() and path.read_bytes() not in (b"", contents):
        names = (path.with_name(f"{path.name}.{number}.bak") for number in count(1))
        kept = next(name for name in names if not name.exists())
        files[kept] = path.read_bytes()
    write_together(files)
    return kept


def board_text(board: Board, folder: Path) -> str:
    """`folder` is where the file will lie, and where the paths of its models start."""
    lines = [_HEAD, _line("format_version", FORMAT_VERSION), _line("name", board.name)]
    lines += [_line("variant", board.variant)] if board.variant else []
    if board.notes:
        lines += ["notes = [", *(f"  {toml_value(note)}," for note in board.notes), "]"]
    lines += _mounting(board)
    known: dict[object, list[str]] = {}
    for placed in board.parts:
        lines += ["", "[[part]]", *_placement(placed)]
        if (placed.offset_k, placed.gain) != (0, 1):
            lines += [_line("offset_k", placed.offset_k), _line("gain", placed.gain)]
        if placed.mirrored is not None:
            lines.append(_line("mirrored", placed.mirrored))
        if isinstance(placed.part, Path):
            lines.append(_line("model", _model(placed.part, folder)))
        sized = description_of(placed)
        if not isinstance(sized.part, Path):
            key = sized.part, sized.assumed, sized.pins
            lines += known.get(key) or known.setdefault(key, _package(sized, sized.part))
    for keys in heat_keys(board.heat):
        lines += ["", "[[heat]]", *(_line(key, value) for key, value in keys.items())]
    lines += _calibration(board, folder)
    lines += [_NOT_ASSESSED] if board.not_assessed else []
    for each in board.not_assessed:
        lines += ["", "[[not_assessed]]", *_placement(each), _line("reason", each.reason)]
        lines += [_line("size_mm", each.size_mm)] if each.size_mm else []
        lines += [_line("out_of_scope", True)] if each.out_of_scope else []
    if board.left_out:
        lines += ["", "# These have no joints to judge.", "[left_out]"]
        lines += (_line(toml_value(cause), refs) for cause, refs in board.left_out.items())
    return "\n".join(lines) + "\n"


def _mounting(board: Board) -> list[str]:
    lines, named = [], []
    for key, value in msgspec.structs.asdict(board.mounting).items():
        if value is None:
            lines.append(f"# {key} ={_GUESSED}: that of the core")
        elif key not in board.assumed:
            lines.append(_line(key, value))
        elif value == getattr(Mounting(), key) and key != "thickness_mm":
            lines.append(f"# {_line(key, value)}{_GUESSED}")
        else:
            lines.append(_line(key, value) + _GUESSED)
            named.append(key)
    lines += [_line("assumed", named)] if named else []
    lines += [_line("y_down", True)] if board.y_down else []
    if board.outline:
        lines += ["outline = [", *(f"  {toml_value(edge)}," for edge in board.outline), "]"]
    return lines


def calibration_text(board: Board, folder: Path) -> str:
    return "".join(f"{line}\n" for line in _calibration(board, folder))


def _calibration(board: Board, folder: Path) -> list[str]:
    refs: dict[tuple[Correction, str | None, str | None], list[str]] = {}
    for placed in board.parts:
        if placed.correction:
            model = _model(placed.part, folder) if isinstance(placed.part, Path) else None
            law = EARLIER_LAW if placed.earlier_law else LAW if placed.has_shipped_model else None
            refs.setdefault((placed.correction, model, law), []).append(placed.ref)
    lines = [_CALIBRATION] if refs else []
    for (correction, model, law), named in refs.items():
        keys = {
            "refs": sorted(named, key=ref_order),
            "model": model,
            "law": law,
            **msgspec.structs.asdict(correction),
        }
        lines += ["", "[[calibration]]", *(_line(k, v) for k, v in keys.items() if v is not None)]
    return lines


def _placement(placed: Placement) -> list[str]:
    keys = ("ref", "footprint", "x_mm", "y_mm", "rotation", "side", "shift_mm")
    return [
        _line(key, getattr(placed, key)) for key in keys if getattr(placed, key) not in (None, "")
    ]


def _package(placed: PlacedPart, part: Part) -> list[str]:
    """A guess that equals the family's default is written as a comment, so it follows edits."""
    keys = {"family": part.family, "body_mm": part.body_mm[:2], HEIGHT: part.body_mm[2]}
    keys |= {key: value for key, value in msgspec.structs.asdict(part).items() if key not in keys}
    keys |= {"pins": placed.pins} if "pins" in keys else {}
    keys = {key: value for key, value in keys.items() if value != ()}
    written = dict(keys)
    for key in reversed(keys):
        if key not in _NEEDED and (key in placed.assumed or not keys[key]):
            fewer = {name: value for name, value in written.items() if name != key}
            written = fewer if _gives(fewer, part) else written
    lines = []
    for key, value in keys.items():
        if key in placed.assumed:
            lines.append(("" if key in written else "# ") + _line(key, value) + _GUESSED)
        elif key in written:
            lines.append(_line(key, value))
    named = [key for key in placed.assumed if key in written]
    return lines + ([_line("assumed", named)] if named else [])


def _gives(keys: dict[str, object], part: Part) -> bool:
    try:
        return Description(keys).complete().part == part
    except ValueError:
        return False


def _model(model: Path, folder: Path) -> str:
    if model.parent == shipped_folder():
        return model.name
    folder = folder.absolute()
    return f"./{model.relative_to(folder)}" if model.is_relative_to(folder) else str(model)


def _line(key: str, value: object) -> str:
    return f"{key} = {toml_value(value)}"


def toml_value(value: object) -> str:
    """A JSON value is valid TOML, once DEL is escaped and lone surrogates are replaced."""
    text = json.dumps(value, ensure_ascii=False)
    return re.sub("[\ud800-\udfff]", "\ufffd", text).replace("\x7f", "\\u007f")
