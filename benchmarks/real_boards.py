"""How much of each real board is assessed, and which parts lead in a chamber and on 15/55 °C days.

    python benchmarks/real_boards.py [DATA]

Experience says that chips of 0603 and below seldom fail first beside a BGA, a large QFN or a 2512.
"""

import json
import os
import subprocess
import sys
from itertools import starmap
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from solderlife.core.series import DAY_S
from solderlife.inputs.boards import read_board
from solderlife.life.board.assembly import assemble
from solderlife.life.board.chamber_lives import chamber_lives
from solderlife.life.board.channel import TemperatureChannel
from support import third_party

FILES = "*.kicad_pcb", "*.brd", "*.xml", "*.pos", "*.csv", "*.PcbDoc", "*.tgz"
DAYS = 60


def files(data):
    for folder in "boards", "more-boards":
        for path in sorted(path for kind in FILES for path in (data / folder).glob(kind)):
            if "-bom" not in path.name and "footprint_names" not in path.name:
                bom = path.with_name(path.name.replace("-cpl", "-bom"))
                yield path, bom if bom != path else None


def is_small_chip(part):
    return part.family == "chip" and max(part.body_mm[:2]) <= 1.6


def large_parts(board):
    sizes = {"bga": 0, "qfn": 7, "chip": 6.3}
    parts = (placed.part for placed in board.parts)
    large = (p for p in parts if p.body_mm[0] >= sizes.get(p.family, np.inf))
    return sorted({getattr(part, "kind", part.family) for part in large})


def on_mild_days(board):
    times = 1.7e9 + np.arange(0, DAYS * DAY_S, 900)
    channel = TemperatureChannel("days", assemble(board))
    channel.feed(times, 35 + 20 * np.sin(2 * np.pi * times / DAY_S))
    return channel.summary()


def coverage(data):
    """The time is that of the whole command, with nothing in its cache."""
    print("| board | in scope | assessed | as the nearest family | kinds | CPU seconds |")
    print("|---" * 6 + "|")
    for path, bom in files(data):
        with TemporaryDirectory() as cache:
            command = [Path(sys.executable).with_name("solderlife"), "board", path, "--json"]
            start, environment = sum(os.times()[2:4]), os.environ | {"CACHE_DIRECTORY": cache}
            output = subprocess.check_output(
                command + (["--bom", bom] if bom else []), env=environment
            )
        found, seconds = json.loads(output), sum(os.times()[2:4]) - start
        keys = [part["modelled_as"] for part in found["parts"]]
        missed = sum(not part["out_of_scope"] for part in found["not_assessed"])
        counts = len(keys) + missed, len(keys), sum(bool(each["stands_for"]) for each in keys)
        kinds = len({part["cycles"] for part in found["parts"]})
        print(f"| {path.name} | {' | '.join(map(str, counts))} | {kinds} | {seconds:.1f} |")


def main(data=third_party.DATA):
    coverage(Path(data))
    print()
    print("| board | large parts | in rank 1 | chamber: first | days: first | small chips |")
    print("|---" * 6 + "|")
    for board in starmap(read_board, files(Path(data))):
        if not (large := large_parts(board)):
            continue
        kinds, days = chamber_lives(board).kinds, on_mild_days(board).parts
        small = {placed.ref for placed in board.parts if is_small_chip(placed.part)}
        leading = sum(len(kind.parts) for kind in kinds if kind.rank == 1)
        firsts = (max(each, key=lambda x: x.first_failure_share) for each in (kinds, days))
        cells = (
            board.name,
            ", ".join(large),
            f"{leading} of {sum(len(kind.parts) for kind in kinds)}",
            *(f"{x.refs[0]} +{len(x.refs) - 1}, {x.first_failure_share:.0%}" for x in firsts),
            f"{sum(part.first_failure_share for part in days if part.refs[0] in small):.0%}",
        )
        print("| " + " | ".join(cells) + " |")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) <= 2 else sys.exit(__doc__)
