"""Where a plan's figures came from: the files, and the command that gives them again."""

import dataclasses
import hashlib
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from solderlife.inputs.options import USUAL_CYCLE, USUAL_SHARE
from solderlife.life.plan.demonstration import Goal
from solderlife.life.plan.use import Use

_ROLES = {"log": "Log", "profile": "Mission profile", "table": "Table of cycles"}


class InputFile(NamedTuple):
    role: str
    name: str
    #: Both are None for a pipe, which cannot be read again.
    size: int | None = None
    sha256: str | None = None

    @classmethod
    def of(cls, role: str, path: Path) -> "InputFile":
        """A folder has the checksum of the list that `sha256sum` prints for its sorted files."""
        if str(path) == "-":
            return cls(role, "standard input")
        if path.is_file():
            return cls(role, path.name, path.stat().st_size, _sha256(path))
        if not path.is_dir():
            return cls(role, path.name)
        files = {f.relative_to(path).as_posix(): f for f in path.rglob("*") if f.is_file()}
        listed = "".join(f"{_sha256(files[name])}  {name}\n" for name in sorted(files))
        whole = cls.of_text(role, f"{path.resolve().name}/", listed)
        return whole._replace(size=sum(file.stat().st_size for file in files.values()))

    @classmethod
    def of_text(cls, role: str, name: str, text: str) -> "InputFile":
        contents = text.encode(errors="surrogateescape")
        return cls(role, name, len(contents), hashlib.sha256(contents).hexdigest())


class Sources(NamedTuple):
    files: Sequence[InputFile]
    command: str

    @classmethod
    def of(
        cls, command: str, file: str, use: Use, boards: Sequence[Path], flags: Sequence[str]
    ) -> "Sources":
        """`plan` has its board among the flags, and `compare` has its boards as arguments."""
        files = [*(InputFile.of("Board", path) for path in boards), *use_files(Path(file), use)]
        arguments = [file, *boards] if command == "compare" else [file]
        return cls(files, command_line(command, arguments, *flags))


def use_files(path: Path, use: Use) -> list[InputFile]:
    logs = [] if use.kind == "log" else [*dict.fromkeys(use.log_files)]
    return [InputFile.of(_ROLES[use.kind], path), *(InputFile.of("Log", Path(x)) for x in logs)]


def command_line(command: str, files: Sequence[object], *flags: str) -> str:
    names = (f"./{x}" if str(x).startswith("-") and x != "-" else str(x) for x in files)
    return shlex.join(["solderlife", command, *names, *flags])


def goal_flags(goal: Goal, cycle: str = USUAL_CYCLE) -> Iterator[str]:
    """Without those that have their default."""
    yield from _flag("years", goal.years)
    for name, share in ("reliability", goal.reliability), ("confidence", goal.confidence):
        yield from _flag(name, share) if share != USUAL_SHARE else ()
    if goal != Goal.of(goal.years, goal.reliability, goal.confidence, None):
        yield from _flag("units", goal.units)
    yield from _flag("cycle", cycle) if cycle != USUAL_CYCLE else ()


def option_flags(*groups: Any) -> Iterator[str]:
    """Each of `groups` is a dataclass with fields that `flag` made. Defaults are left out."""
    for options in groups:
        for field in dataclasses.fields(options):
            if not field.metadata or (value := getattr(options, field.name)) == field.default:
                continue
            if isinstance(value, list):
                yield from (word for x in value for word in _flag(field.name.removesuffix("s"), x))
            else:
                yield from _flag(field.name, value)


def _flag(name: str, value: object) -> list[str]:
    flag = f"--{name.replace('_', '-')}"
    if isinstance(value, bool):
        return [flag] if value else []
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    return [f"{flag}={text}"] if text.startswith("-") else [flag, text]


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
