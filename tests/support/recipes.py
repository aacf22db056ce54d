"""The recipes of docs/feeds.md: each block's config, messages and promised readings."""

import re
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

DOCS = Path(__file__).parents[2] / "docs"


class Example(NamedTuple):
    config: str
    topic: str
    payload: bytes
    channel: str
    samples: list


def toml_blocks(page):
    return re.findall(r"```toml\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.S)


def _sample(words):
    value, _, stamp = words.split(" ")
    return None if stamp == "arrival" else datetime.fromisoformat(stamp).timestamp(), float(value)


EXAMPLES = [
    Example(block, topic, payload.encode(), name, [_sample(one) for one in readings.split(", ")])
    for block in toml_blocks("feeds.md")
    for topic, payload, name, readings in re.findall(r"^# (\S+) (.*)\n#   (\S+): (.*)", block, re.M)
]
