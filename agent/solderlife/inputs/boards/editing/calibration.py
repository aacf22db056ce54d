"""Puts a fleet's calibration into a board.toml, and leaves the rest of the file as it is."""

from pathlib import Path

from solderlife.inputs.boards.board_text import (
    calibration_text,
    check_name,
    replace_board_file,
    write_board_file,
)
from solderlife.inputs.boards.design_record import split_record, with_record
from solderlife.inputs.boards.editing.entries import (
    COMMENTS,
    Entry,
    entries_of,
    moved,
    read_text,
    text_of,
)
from solderlife.life.parts.board import Board


def write_calibrated(source: Path, target: Path, board: Board) -> Path | None:
    """`board` was read from `source`. This returns the new name of a file that was at `target`."""
    if source.suffix.lower() != ".toml":
        return write_board_file(target, board, designed=True)
    check_name(target)
    text, line_end = read_text(source)
    text, record = split_record(text)
    top, *old = moved(entries_of(text), source, target)
    if "part" in top.values or "calibration" in top.values:  # tables in braces have no entries
        return write_board_file(target, board)
    _, *new = entries_of("name = ''\n" + calibration_text(board, target.parent))
    fresh = [each for each in new if each.table != COMMENTS]
    entries = [top]
    for entry in old:
        entries.append(_renewed(entry, fresh) if entry.table == "calibration" else entry)
    has_banner = any(each.body.strip() in text for each in new if each.table == COMMENTS)
    entries += [] if has_banner else [each for each in new if each.table == COMMENTS]
    text = text_of(entries + fresh)
    text = with_record(text, record) if record else text
    return replace_board_file(target, text.replace("\n", line_end))


def _renewed(entry: Entry, fresh: list[Entry]) -> Entry:
    """With the values of the first fresh entry that shares a part. That one leaves the list."""
    refs = set(entry.values.get("refs", ()))
    new = next((each for each in fresh if refs.intersection(each.values["refs"])), None)
    if new is None:
        return entry.commented_out("A later calibration has replaced this one.")
    fresh.remove(new)
    keys = entry.values | new.values
    return entry.edited(
        {key: new.values.get(key) for key in keys if new.values.get(key) != entry.values.get(key)}
    )
