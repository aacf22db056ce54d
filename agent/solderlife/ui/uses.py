"""A use in the workbench: a dropped file, an example, or a mission profile that was typed."""

import io
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from solderlife.core.errors import InputError
from solderlife.core.toml_file import parse_toml, toml_text
from solderlife.inputs.boards.board_text import toml_value
from solderlife.inputs.logs import LogOptions, Progress
from solderlife.inputs.options import ModelOptions
from solderlife.inputs.uses.profile_file import FORMAT_VERSION, LARGEST_BYTES
from solderlife.life.parts.board import Board
from solderlife.life.plan.use import Use
from solderlife.planning import read_use
from solderlife.ui.uploads import Upload, linked_folder, plain_name, without_folders
from solderlife.views.plan.sources import InputFile, use_files

PROFILE_NAME = "profile.toml"


class UseFiles(NamedTuple):
    main: Upload
    #: By name: the logs that a mission profile may name.
    logs: Mapping[str, Upload] = {}
    #: Whether the user has no such file yet.
    is_made_here: bool = False

    @classmethod
    def of_text(cls, text: str) -> "UseFiles":
        return cls(Upload(PROFILE_NAME, io.BytesIO(text.encode())), is_made_here=True)

    @classmethod
    def of_drop(cls, files: Sequence[Upload], earlier: "UseFiles | None") -> "UseFiles":
        """A mission profile and its logs may come together, or one after the other."""
        profiles = [each for each in files if _is_profile(each)]
        logs = {each.name: each for each in files if each not in profiles}
        known = {earlier.main.name: earlier.main, **earlier.logs} if earlier else {}
        if not profiles and earlier and logs.keys() <= _log_names(earlier.main):
            profiles = [earlier.main]
        if len(profiles) == 1:
            named = _log_names(profiles[0])
            return cls(
                profiles[0], {name: x for name, x in (known | logs).items() if name in named}
            )
        if len(files) != 1:
            raise InputError("drop one log, or one mission profile with the logs that it names")
        return cls(files[0])


class LoadedUse(NamedTuple):
    files: UseFiles
    options: LogOptions
    settings: ModelOptions
    #: The loads and second sensors that were read with it.
    signals: Mapping[str, bool]
    use: Use
    checksums: Sequence[InputFile]

    @classmethod
    def read(
        cls,
        files: UseFiles,
        options: LogOptions,
        settings: ModelOptions,
        boards: Sequence[Board],
        progress: Progress,
    ) -> "LoadedUse":
        with linked_folder() as folder:
            path = _linked(files, folder)
            use = read_use(path, options, settings, boards, progress)
            use = use._replace(notes=tuple(map(without_folders, use.notes)))
            return cls(files, options, settings, signals_of(boards), use, use_files(path, use))


def signals_of(boards: Iterable[Board]) -> dict[str, bool]:
    return {name: kind for board in boards for name, kind in board.signals.items()}


def examples() -> dict[str, Path]:
    """By name. They are inside the wheel, or in the manual of a checkout."""
    here = Path(__file__).resolve().parent
    folder = here / "profiles"
    folder = folder if folder.is_dir() else here.parents[2] / "docs" / "examples" / "profiles"
    return {path.stem.replace("-", " "): path for path in sorted(folder.glob("*.toml"))}


def profile_text(name: str, cycles: Iterable[Mapping[str, Any]]) -> str:
    lines = [f"format_version = {FORMAT_VERSION}", f"name = {toml_value(name)}"]
    for cycle in cycles:
        lines += ["", "[[cycle]]", *(f"{key} = {_value(x)}" for key, x in cycle.items())]
    return "\n".join(lines) + "\n"


def _value(value: object) -> str:
    if not isinstance(value, dict):
        return toml_value(value)
    return "{ " + ", ".join(f"{toml_value(k)} = {toml_value(x)}" for k, x in value.items()) + " }"


def _is_profile(file: Upload) -> bool:
    return file.path.suffix.lower() == ".toml"


def _log_paths(profile: Upload) -> list[str]:
    """A faulty profile has none. Its reader refuses it for the same fault, and opens no log."""
    if not _is_profile(profile) or profile.path.stat().st_size > LARGEST_BYTES:
        return []
    with suppress(InputError):
        logs = parse_toml(toml_text(profile.path.read_bytes(), "cp1252")).get("log")
        tables = [each for each in logs if isinstance(each, dict)] if isinstance(logs, list) else []
        return [each["file"] for each in tables if isinstance(each.get("file"), str)]
    return []


def _log_names(profile: Upload) -> set[str]:
    return {PurePosixPath(path).name for path in _log_paths(profile)}


def _linked(files: UseFiles, folder: Path) -> Path:
    """Each log is put where the profile expects it. So no file is read that was not dropped."""
    main, placed = files.main, dict[str, PurePosixPath]()
    (folder / main.name).symlink_to(main.path)
    for path in dict.fromkeys(map(PurePosixPath, _log_paths(main))):
        if path.is_absolute() or ".." in path.parts:
            raise InputError(
                f"{main.name} names the log {str(path)[:100]!r}. Here a log must be in the "
                "profile's folder or below it; `solderlife plan` has no such limit"
            )
        if placed.setdefault(plain_name(path.name), path) != path:
            raise InputError(f"{main.name} has two logs named {path.name[:60]!r}; rename one")
        if path.name not in files.logs:
            raise InputError(f"{main.name} needs the log {path.name[:100]!r}; drop it here too")
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).symlink_to(files.logs[path.name].path)
    return folder / main.name
