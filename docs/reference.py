"""Writes the pages and the schema that are made from the code: `python docs/reference.py`."""

import ast
import inspect
import json
import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any, get_args, get_type_hints

import msgspec
import typer

from solderlife import cli
from solderlife.cli.shell import application
from solderlife.life.summary import SUMMARY_VERSION, AnySummary, Summary
from solderlife.monitoring.fleet import ServiceRecord
from solderlife_training import cli as training_cli

DOCS = Path(__file__).parent
MADE = "This page is made from the code by `python docs/reference.py`. Do not edit it."
_ABOUT_KEYS = """\
These are the keys of each entry of `channels`. Times are in UTC, and temperatures in °C.

Beside `channels`, `replay` gives the reader's `notes`. `status` gives `running`, the `rejected`
messages that reached no channel, and [`records`](calibration.md#which-boards-count) with their
`records_version`."""


class Results(msgspec.Struct):
    """What `replay`, `status` and `simulate` print with `--json`, and what `/api/channels` gives.

    A state topic holds one of `channels`. Later releases may add keys.
    """

    channels: list[AnySummary]
    notes: list[str] = []
    running: bool = False
    rejected: dict[str, int] = {}
    records_version: int = 0
    records: list[ServiceRecord] = []


def schema() -> str:
    found = msgspec.json.schema(Results)
    # A default here would only stand for a key that is left out.
    for definition in found["$defs"].values():
        for key in definition["properties"].values():
            key.pop("default", None)
    title = f"solderlife results, version {SUMMARY_VERSION}"
    whole = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": title} | found
    return json.dumps(whole, indent=1) + "\n"


def commands() -> str:
    lines = ["# Commands and flags", "", f"`--help` prints the same. {MADE}"]
    for program, package in ("solderlife", cli), ("solderlife-train", training_cli):
        app = application(package.__name__, package.COMMANDS, package.SUMMARY)
        group: Any = typer.main.get_command(app)
        for name, command in group.commands.items():
            context = typer.Context(command)
            lines += ["", f"## {program} {name}", "", inspect.cleandoc(command.help), ""]
            records = filter(None, (each.get_help_record(context) for each in command.params))
            lines += _table("argument or flag", [(f"`{flag}`", text) for flag, text in records])
    return "\n".join(lines) + "\n"


def keys() -> str:
    lines = ["# Keys of the results", "", _ABOUT_KEYS, "", MADE]
    waiting: list[Any] = [Summary, *get_args(AnySummary)]
    for struct in waiting:
        # A kind of channel leaves out the keys that every channel has.
        known = () if struct is Summary or not issubclass(struct, Summary) else _comments(Summary)
        comments, hints, rows = _comments(struct), get_type_hints(struct), []
        for field in msgspec.structs.fields(struct):
            inner = list(dict.fromkeys(_structs_in(hints[field.name])))
            if field.name not in known:
                waiting += [each for each in inner if each not in waiting]
                links = " or ".join(f"[{x.__name__}](#{x.__name__.lower()})" for x in inner)
                text = comments[field.name] + (f" See {links}." if links else "")
                rows.append((f"`{field.encode_name}`", text))
        about = inspect.cleandoc(struct.__doc__)
        about += " It also has the keys of [Summary](#summary)." if known else ""
        lines += ["", f"## {struct.__name__}", "", about, "", *_table("key", rows)]
    return "\n".join(lines) + "\n"


def _structs_in(kind: Any) -> Iterator[type]:
    if isinstance(kind, type) and issubclass(kind, msgspec.Struct):
        yield kind
    for inner in get_args(kind):
        yield from _structs_in(inner)


def _comments(struct: type) -> dict[str, str]:
    """By field: the `#:` lines above it. A field without any is missing, so that the page fails."""
    found = {}
    for each in struct.__mro__:
        if each.__module__ == struct.__module__:
            source = inspect.getsource(each)
            lines = [line.strip() for line in source.splitlines()]
            for node in ast.walk(ast.parse(source)):
                if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
                    above = takewhile(lambda x: x.startswith("#:"), lines[node.lineno - 2 :: -1])
                    if text := " ".join(line[3:] for line in reversed(list(above))):
                        found[node.target.id] = text
    return found


def _table(heading: str, rows: list[tuple[str, str]]) -> list[str]:
    cells = (" | ".join(re.sub(r"\s+", " ", x).replace("|", "\\|") for x in row) for row in rows)
    return [f"| {heading} | meaning |", "|---|---|", *(f"| {row} |" for row in cells)]


PAGES = {"results.schema.json": schema, "commands.md": commands, "result-keys.md": keys}

if __name__ == "__main__":
    for name, text in PAGES.items():
        (DOCS / name).write_text(text(), encoding="utf-8")
