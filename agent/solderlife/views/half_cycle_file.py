"""The `--half-cycles` file: one row for each closed half-cycle."""

import csv
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from shutil import copyfileobj
from tempfile import TemporaryFile

from solderlife.core.series import Floats, iso_time
from solderlife.core.whole_file import whole_text_file
from solderlife.life.board.channel import Recorder
from solderlife.life.temperature.cycles.half_cycles import HalfCycles
from solderlife.life.temperature.model.creep import Creep
from solderlife.views.words import text_cell

HEADER = (
    "start_time", "end_time", "from_c", "to_c", "creep_strain",
    "net_creep_strain", "damage", "turn_time", "channel",
)  # fmt: skip


@contextmanager
def half_cycle_file(path: Path | None) -> Iterator[Callable[[str], Recorder | None]]:
    """Yields the maker of each channel's recorder. The file is written only if all goes well."""
    if path is None:
        yield lambda name: None
        return
    with TemporaryFile("w+", encoding="utf-8", newline="") as draft:
        writer = csv.writer(draft, lineterminator="\n")
        writer.writerow(HEADER)

        def recorder_for(name: str) -> Recorder:
            def record(cycles: HalfCycles, creep: Creep, damage: Floats, heated: str) -> None:
                cell = text_cell(f"{name}/{heated}" if heated else name)
                times = (cycles.start_time, cycles.end_time, cycles.turn_time)
                start, end, turn = (map(iso_time, column.tolist()) for column in times)
                numbers = (
                    c.tolist() for c in (cycles.from_c, cycles.to_c, creep.total, creep.net, damage)
                )
                writer.writerows(zip(start, end, *numbers, turn, [cell] * cycles.size, strict=True))

            return record

        yield recorder_for
        draft.seek(0)
        with whole_text_file(path) as file:
            copyfileobj(draft, file)
