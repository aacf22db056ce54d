"""A fleet as JSON."""

from typing import IO

import msgspec
from msgspec.structs import asdict

from solderlife.views.fleet import words
from solderlife.views.fleet.ranking import Advice


def write_json(file: IO[bytes], advice: Advice) -> None:
    """The channels go out one by one, a line each, so that they are never all in memory."""
    fleet = advice.fleet
    swap = [
        {
            fleet.source_key: unit.source,
            "channel": unit.channel,
            "cracked": unit.cracked,
            "failure_probability_1y": unit.risk and round(unit.risk.chance, 6),
        }
        for unit in advice.swap
    ]
    next_year = asdict(advice.failures) | {
        "spares": words.spares_in_all(advice),
        "without_forecast": advice.without_forecast,
        "designs": [{"design": name} | asdict(each) for name, each in advice.designs.items()],
    }
    head: dict[str, object] = {
        "swap": swap,
        "next_year": next_year,
        "notes": words.warnings(advice),
    }
    head |= {"agents": fleet.agents} if fleet.source_key == "agent" else {"failed": fleet.bad_logs}
    file.write(msgspec.json.format(msgspec.json.encode(head))[:-2] + b',\n  "channels": [')
    for place, channel in enumerate(fleet.documents()):
        file.write((b",\n    " if place else b"\n    ") + channel)
    file.write(b"\n  ]\n}\n")
    file.flush()
