"""Writes results.schema.json from the summary's types: `python docs/results_schema.py`."""

import json
from pathlib import Path

import msgspec

from solderlife.life.summary import SUMMARY_VERSION, AnySummary
from solderlife.monitoring.fleet import ServiceRecord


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


def schema() -> dict[str, object]:
    found = msgspec.json.schema(Results)
    # A default here would only stand for a key that is left out.
    for definition in found["$defs"].values():
        for key in definition["properties"].values():
            key.pop("default", None)
    title = f"solderlife results, version {SUMMARY_VERSION}"
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": title} | found


if __name__ == "__main__":
    Path(__file__).with_name("results.schema.json").write_text(
        json.dumps(schema(), indent=1) + "\n"
    )
