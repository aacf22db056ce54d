"""Which image of a folder belongs to which cycle count."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from solderlife.core.errors import InputError
from solderlife_training.evidence.scans.images import SUFFIXES

#: A curve has four parameters, and its residuals need two more points to mean anything.
MIN_SCANS = 6
MAX_SCANS = 2000
#: A larger number in a file name is a date or a serial number.
MAX_CYCLES = 200_000

_NUMBER = r"(\d+(?:\.\d+)?k(?![a-z])|\d{1,3}(?:,\d{3})+(?!\d)|\d+)"
_WORD = r"(?:cycles?|cyc|zyklen|zyklus)"
#: The closest bond of word and number first. Where a number stands on both sides, neither is taken.
_LABELS = (
    (rf"{_WORD}{_NUMBER}", rf"{_NUMBER}{_WORD}"),
    (rf"{_WORD}[ _=-]+{_NUMBER}", rf"{_NUMBER}[ _-]+{_WORD}"),
    (rf"(?<![a-z])a?tc[ _-]?{_NUMBER}",),
)
_DATE = r"(?<!\d)(20\d\d([-_.])[01]\d\2[0-3]\d|[0-3]\d([-_.])[0-3]\d\3(20\d\d))(?!\d)"
_ADVICE = 'say where it stands with --pattern, such as "chip2_{cycle}_*", or list them in --cycles'


@dataclass(frozen=True)
class Scan:
    path: Path
    cycle: float


def list_scans(
    folder: Path,
    notes: list[str],
    pattern: str | None = None,
    table: Path | None = None,
    decimal: str | None = None,
) -> list[Scan]:
    """The folder's scans in order of cycle count, from a table, a pattern or the names alone."""
    if not folder.is_dir():
        raise InputError(f"{folder}: not a folder; give the folder that holds one chip's scans")
    if pattern and table:
        raise InputError("give --pattern or --cycles, not both")
    images = sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in SUFFIXES and not path.name.startswith(".")
    )
    if table:
        scans = _from_table(folder, table, decimal)
    elif not images:
        raise InputError(f"{folder}: holds no PNG, TIFF, JPEG or BMP image")
    else:
        scans = _from_pattern(images, pattern) if pattern else _from_names(folder, images)
    used = {scan.path for scan in scans}
    if left := [path.name for path in images if path not in used]:
        more = f" and {len(left) - 3} more" if len(left) > 3 else ""
        notes.append(f"Left out, with no cycle count: {', '.join(left[:3])}{more}.")
    return _checked(folder, sorted(scans, key=lambda scan: scan.cycle))


def _count(text: str) -> float:
    return float(text[:-1]) * 1000 if text[-1] in "kK" else float(text.replace(",", ""))


def _from_table(folder: Path, path: Path, decimal: str | None) -> list[Scan]:
    from solderlife_training.evidence.life_tests.table import refuse_pointed_thousands
    from solderlife_training.table_file import read_table

    table = read_table(path, decimal=decimal)
    column = "cycle" if "cycle" in table else "cycles"
    if decimal is None:
        refuse_pointed_thousands(path, table, column)
    files, cycles = table.texts("file"), table.numbers(column)
    return [Scan(folder / file, float(cycle)) for file, cycle in zip(files, cycles, strict=True)]


def _from_pattern(images: list[Path], pattern: str) -> list[Scan]:
    if pattern.count("{cycle}") != 1 or pattern.count("*") > 4:
        raise InputError("--pattern needs {cycle} once, and may hold up to four * for any text")
    before, after = (re.escape(part).replace(r"\*", ".*?") for part in pattern.split("{cycle}"))
    expression = re.compile(rf"{before}(?<!\d){_NUMBER}(?!\d){after}", re.IGNORECASE)
    found = {
        path: expression.fullmatch(path.stem) or expression.fullmatch(path.name) for path in images
    }
    if not any(found.values()):
        raise InputError(f'--pattern "{pattern}" matches no image; one is named {images[0].name}')
    return [Scan(path, _count(match[1])) for path, match in found.items() if match]


def _from_names(folder: Path, images: list[Path]) -> list[Scan]:
    """Take the number beside a word such as "cycle", or else the one number that varies."""
    numbered = [path for path in images if re.search(r"\d", path.stem)]
    for labels in _LABELS:
        readings = [scans for label in labels if (scans := _labelled(numbered, label))]
        if readings and readings[0] == readings[-1]:
            return readings[0]
    undated = [re.sub(_DATE, "", path.stem) for path in numbered]
    numbers = [re.findall(_NUMBER, name, re.IGNORECASE) for name in undated]
    varying = []
    if len({len(row) for row in numbers}) == 1:
        columns = [[_count(text) for text in column] for column in zip(*numbers, strict=True)]
        varying = [column for column in columns if len(set(column)) > 1 or len(column) == 1]
    if len(varying) != 1:
        example = (numbered or images)[-1].name
        raise InputError(f"{folder}: cannot tell the cycle count in {example}; {_ADVICE}")
    steps = [b - a for a, b in pairwise(sorted(varying[0]))]
    if 2 * steps.count(1) > len(steps) and max(varying[0]) <= MAX_CYCLES:
        raise InputError(
            f"{folder}: the names count up by one, as in {numbered[-1].name}, so they may number "
            f"the scans and not the cycles. If it is the cycle count, {_ADVICE}"
        )
    return [Scan(path, cycle) for path, cycle in zip(numbered, varying[0], strict=True)]


def _labelled(images: list[Path], label: str) -> list[Scan]:
    """The scans, if most names have this label and its number varies."""
    found = {path: re.search(label, path.stem, re.IGNORECASE) for path in images}
    scans = [Scan(path, _count(match[1])) for path, match in found.items() if match]
    return scans if len(scans) > len(images) / 2 and len({s.cycle for s in scans}) > 1 else []


def _checked(folder: Path, scans: list[Scan]) -> list[Scan]:
    for scan in scans:
        if not 0 <= scan.cycle <= MAX_CYCLES:
            raise InputError(
                f"{scan.path}: {scan.cycle:.0f} is no cycle count (0 to {MAX_CYCLES:,}); {_ADVICE}"
            )
    for first, second in pairwise(scans):
        if first.cycle == second.cycle:
            raise InputError(
                f"{folder}: {first.path.name} and {second.path.name} are both cycle "
                f"{first.cycle:g}; choose one chip's scans with --pattern or --cycles"
            )
    if not MIN_SCANS <= len(scans) <= MAX_SCANS:
        raise InputError(f"{folder}: {len(scans)} scans; a series needs {MIN_SCANS} to {MAX_SCANS}")
    return scans
