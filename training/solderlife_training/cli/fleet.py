"""`solderlife-train calibrate` when it is given the agents' `status --json`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import msgspec

from solderlife.cli.shell import print_json
from solderlife.core.errors import InputError
from solderlife.inputs.boards import read_board
from solderlife.inputs.boards.editing.calibration import write_calibrated
from solderlife.life.parts.earlier import earlier_model
from solderlife.life.parts.mounting import Mounting
from solderlife.life.temperature.model_folder import find_model, load_model, shipped_models
from solderlife.monitoring.fleet import ServiceRecord
from solderlife.views.parts import refs_words
from solderlife.views.tables import aligned
from solderlife.views.words import counted
from solderlife_training.cli.options import print_remarks
from solderlife_training.evidence.fleet.calibration import (
    Choices,
    Finding,
    FleetCalibration,
    calibrate_board,
    calibrate_model,
)
from solderlife_training.evidence.fleet.status_files import read_fleet
from solderlife_training.evidence.life_tests.calibration import write
from solderlife_training.evidence.life_tests.unfailed import shape_words

_MOST_ROWS = 12


def calibrate_fleet(
    files: Sequence[Path],
    target: str | Path,
    out: Path,
    choices: Choices,
    leave_out: Sequence[str],
    new_only: bool,
    json: bool,
) -> None:
    """`target` is a model's name or folder, or as a `Path` a board's file."""
    records, notes = read_fleet(files)
    records = _kept(records, leave_out, new_only, notes)
    keys: dict[str, Any]
    if isinstance(target, Path):
        board, result = calibrate_board(read_board(target), records, choices)
        if kept := write_calibrated(target, out, board):
            notes.append(f"the old {out.name} is kept as {kept}")
        keys = {"board": board.name}
    else:
        model = load_model(target)
        earlier = (
            earlier_model(find_model(target), Mounting()) if target in shipped_models() else None
        )
        card, result = calibrate_model(model, records, choices, earlier)
        model = earlier if earlier and card.sha256 == earlier.card.sha256 else model
        keys = {"model": write(out, card, model.onnx), "folder": str(out)}
        keys |= {"base_model": model.card.name}
        keys |= {
            "calibrated": card.calibrated,
            "level": card.fleet_factor,
            "weibull_shape": card.weibull_shape,
            "model_error": card.model_error,
        }
    if not json:
        _print(result, choices)
        print_remarks(notes, result.warnings, [out])
        return
    keys |= {"boards": result.boards, "failures": result.failed}
    keys |= {"survivors": result.boards - result.failed, "parts": [*map(_entry, result.findings)]}
    print_json(keys | {"notes": notes, "warnings": result.warnings, "files": [str(out)]})


def _kept(
    records: list[ServiceRecord], leave_out: Sequence[str], new_only: bool, notes: list[str]
) -> list[ServiceRecord]:
    if unknown := set(leave_out) - {record.id for record in records}:
        raise InputError(f"--leave-out: no record has the id {min(unknown)!r:.60}")
    kept = [r for r in records if r.id not in leave_out and (r.began == "new" or not new_only)]
    if records and not kept:
        raise InputError("no board is left; --new-only keeps those that began at a `reset`")
    if len(kept) < len(records):
        notes.append(f"{counted(len(records) - len(kept), 'board')} left out as you asked")
    return kept


def _entry(finding: Finding) -> dict[str, Any]:
    entry = msgspec.structs.asdict(finding)
    return entry | msgspec.structs.asdict(entry.pop("correction"))


def _print(result: FleetCalibration, choices: Choices) -> None:
    print(f"{counted(result.boards, 'board')}: {result.failed:,} failed\n")
    head = ["part", "failed", "sound", "level (90 % bounds)", "Weibull shape", "model error"]
    shown = result.findings[:_MOST_ROWS]
    for row in aligned([head, *map(_row, shown)]):
        print("".join(row))
    if more := len(result.findings) - len(shown):
        print(f"And {counted(more, 'more kind')} of part; --json lists them all.")
    print("\nThe level is the true life over the model's own.")
    if any(each.level_bounds and not each.correction.failures for each in shown):
        print("A part that has not failed takes its level from those of its family that have.")
    if any(each.least_level is not None for each in shown):
        print(
            "Where none has failed there is no estimate. The life is raised only if the survivors "
            f"prove more,\nat {100 * choices.confidence:g} % confidence; those bounds "
            f"{shape_words(choices.shape)}."
        )


def _row(finding: Finding) -> list[str]:
    found = finding.correction
    cells = [refs_words([*finding.refs]) or finding.model, f"{found.failures:,}"]
    cells.append(f"{found.survivors:,}")
    if not finding.level_bounds:
        used = "raised to that" if found.level > 1 else "left at 1"
        return [*cells, f"at least {finding.least_level:.2g}; {used}"]
    level = "{:.2f} ({:.2f} to {:.2f})".format(found.level, *finding.level_bounds)
    return [*cells, level, f"{found.weibull_shape:.2g}", f"{found.model_error:.2f}"]
