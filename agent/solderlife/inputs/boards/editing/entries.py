"""A board.toml as a list of entries, each with its own lines.

tomlkit needs seconds for a whole board. So it gets only the entries that change, and the others
stay as they are, letter for letter.
"""

import os
import re
import tomllib
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import tomlkit
from tomlkit.items import Item

from solderlife.core.errors import InputError
from solderlife.core.toml_file import parse_toml
from solderlife.inputs.boards.board_file import board_file_text
from solderlife.inputs.boards.board_text import toml_value
from solderlife.life.temperature.model_folder import shipped_models

#: The `table` of the keys above the first table, and that of a paragraph of comments.
TOP, COMMENTS = "", "#"
_HEADING = re.compile(r"""\s*\[\[?\s*(["']?[A-Za-z_][^\[\],]*?)\s*\]\]?\s*(#.*)?""")
_GUESS = re.compile(r"# (\w+) =.*# guessed.*")
#: So many lines that look like headings may stand inside one long string.
_MOST_FALSE_HEADINGS = 100


class Entry(NamedTuple):
    table: str
    #: Empty lines, the comments directly above its heading, and the heading.
    head: str
    body: str
    values: dict[str, Any]

    @property
    def ref(self) -> str:
        return str(self.values.get("ref", ""))

    def items(self) -> dict[str, Item]:
        """Each value as it is spelled, with the comment on its line."""
        return {key.key: item for key, item in tomlkit.parse(self.body).body if key}

    def edited(self, changes: Mapping[str, Any]) -> "Entry":
        """None removes a key. An `Item` brings its own comment; a plain value keeps the old one."""
        if not changes:
            return self
        document = tomlkit.parse(self.body)
        before = {key.key: item for key, item in document.body if key}
        for key, value in changes.items():
            if value is None:
                document.pop(key, None)
                continue
            item = value if isinstance(value, Item) else tomlkit.value(toml_value(value))
            was_guess = key in before and before[key].trivia.comment == "# guessed"
            comment = item.trivia.comment
            document[key] = item
            if was_guess and not comment and isinstance(value, Item):
                item.trivia.comment = item.trivia.comment_ws = ""
        lines = document.as_string().splitlines(keepends=True)
        body = "".join(line for line in lines if guessed_key(line) not in changes)
        return self._replace(body=body, values=tomllib.loads(body))

    def with_comments(self, comments: Iterable[str]) -> "Entry":
        return self._replace(body=self.body + "".join(f"{line}\n" for line in comments))

    def comments(self, but_of: Collection[str] = ()) -> list[str]:
        """Those that a person wrote below its heading. One that follows a key names that key."""
        found = []
        for key, item in tomlkit.parse(self.body).body:
            comment = item.trivia.comment if key or item.as_string().strip() else ""
            if key and comment not in ("", "# guessed") and key.key not in but_of:
                found.append(f"# {key.key}: {comment.lstrip('# ')}")
            elif not key and comment and not guessed_key(comment):
                found.append(comment)
        return found

    def commented_out(self, why: str) -> "Entry":
        lines = (self.head + self.body).strip("\n").split("\n")
        body = "".join(f"# {line}".rstrip() + "\n" for line in (why, *lines))
        return Entry(COMMENTS, "\n", body, {})


def guessed_key(line: str) -> str | None:
    """The key of a line such as `# die_mm = [2, 2, 0.3]  # guessed`."""
    found = _GUESS.fullmatch(line.strip())
    return found[1] if found else None


def read_text(path: Path) -> tuple[str, str]:
    """With line feeds, and the line end that the file has."""
    try:
        text = board_file_text(path)
    except OSError as error:
        raise InputError(error.strerror or str(error)) from None
    return text.replace("\r\n", "\n"), "\r\n" if "\r\n" in text else "\n"


def entries_of(text: str) -> list[Entry]:
    """The first is always the top of the file."""
    lines = [f"{line}\n" for line in text.removesuffix("\n").split("\n")]
    starts = [at for at, line in enumerate(lines) if _HEADING.fullmatch(line[:1000].rstrip())]
    entries: list[Entry] = []
    table, head, first, failures = TOP, "", 0, 0
    for end in (*starts, len(lines)):
        try:
            values = tomllib.loads("".join(lines[first:end]))
        except (ValueError, RecursionError):
            if (failures := failures + 1) < _MOST_FALSE_HEADINGS and end < len(lines):
                continue
            parse_toml(text)
            raise InputError(f"the table at line {first} cannot be edited") from None
        body, loose, above = _parted(lines[first:end], is_last=end == len(lines))
        entries.append(Entry(table, head, body, values))
        entries += [Entry(COMMENTS, "", loose, {})] if loose else []
        if end < len(lines) and (heading := _HEADING.fullmatch(lines[end].rstrip())):
            table, head, first = heading[1].strip("\"'"), above + lines[end], end + 1
    return entries


def _parted(lines: list[str], is_last: bool) -> tuple[str, str, str]:
    """An entry's own lines, the comments that stand alone, and what leads to the next heading."""
    own = above = len(lines)
    while (
        own
        and lines[own - 1].strip()[:1] in ("", "#")
        and not lines[own - 1].rstrip().endswith(('"""', "'''"))
    ):
        own -= 1
    while (
        not is_last
        and above > own
        and lines[above - 1].strip()
        and not guessed_key(lines[above - 1])
    ):
        above -= 1
    while above > own and not lines[above - 1].strip():
        above -= 1
    while own < above and lines[own].strip():
        own += 1
    return "".join(lines[:own]), "".join(lines[own:above]), "".join(lines[above:])


def text_of(entries: Iterable[Entry]) -> str:
    return "".join(each.head + each.body for each in entries)


def moved(entries: list[Entry], source: Path, target: Path) -> list[Entry]:
    """For a file that is written to another folder: the paths of its models start there."""
    if source.parent.resolve() == target.parent.resolve():
        return entries

    def repointed(entry: Entry) -> Entry:
        model = entry.values.get("model")
        if not isinstance(model, str) or model in shipped_models() or Path(model).is_absolute():
            return entry
        path = os.path.relpath((source.parent / model).resolve(), target.parent.resolve())
        return entry.edited({"model": path if path.startswith("..") else f"./{path}"})

    return [repointed(each) if each.table in ("part", "calibration") else each for each in entries]
