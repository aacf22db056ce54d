"""An inspection as a JSON document and as tables."""

import csv
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from solderlife.core.whole_file import whole_text_file
from solderlife_training.evidence.scans.edges import enclosed_cells
from solderlife_training.evidence.scans.inspection import Inspection
from solderlife_training.evidence.scans.windows import RING_CELLS


def document(inspection: Inspection) -> dict[str, Any]:
    series = inspection.series
    joints = _joints(inspection)
    failed = [joint for joint in joints if joint["failed"]]
    first = min(failed, key=lambda joint: joint["cycles"], default=None)
    states = Counter(life.state for life in inspection.lives)
    return {
        "joint_count": len(joints),
        "diameter_px": 2 * series.ring.radius_px,
        "rings": "dark" if series.ring.sign > 0 else "bright",
        "gain_reference": inspection.gain_reference,
        "level_a": inspection.level_a,
        "level_b": inspection.level_b,
        "states": {name: states[name] for name in ("healthy", "defective", "failed", "unmeasured")},
        "first_failure": first and {"joint": first["joint"], "cycles": first["cycles"]},
        "max_residual": max((joint["max_residual"] for joint in failed), default=None),
        "distributions": [asdict(rank) for rank in inspection.ranking],
        "joints": joints,
        "scans": [
            {"file": scan.path.name, "cycle": scan.cycle, "angle_deg": pose.angle_deg}
            for scan, pose in zip(series.scans, series.poses, strict=True)
        ],
        "notes": inspection.notes,
    }


def _joints(inspection: Inspection) -> list[dict[str, Any]]:
    places = inspection.series.poses[0].place(inspection.series.joints)
    return [
        {
            "joint": number,
            "cycles": life.cycles,
            "failed": life.state == "failed",
            "state": life.state,
            "x_px": float(place.real),
            "y_px": float(place.imag),
            "scale": life.curve and life.curve.scale,
            "shape": life.curve and life.curve.shape,
            "point_a": life.curve and life.curve.cycle_at(inspection.level_a),
            "point_b": life.curve and life.curve.cycle_at(inspection.level_b),
            "point_b_error": life.curve and life.curve.error_at(inspection.level_b),
            "max_residual": life.max_residual,
        }
        for number, (life, place) in enumerate(zip(inspection.lives, places, strict=True), 1)
    ]


def write_lives(path: Path, inspection: Inspection) -> None:
    """One row a joint; `weibull` and `calibrate` read its `cycles` and `failed`."""
    joints = _joints(inspection)
    rows = [list(joint.values()) for joint in joints if joint["state"] != "unmeasured"]
    _write(path, list(joints[0]), rows)


def write_readings(path: Path, inspection: Inspection) -> None:
    """One row for each joint in each scan."""
    cell_px = inspection.series.ring.radius_px / RING_CELLS
    areas = enclosed_cells(inspection.edges) * cell_px**2
    rows = []
    for joint, life in enumerate(inspection.lives):
        levels = inspection.intensity[:, joint]
        share = fitted = np.full(len(levels), np.nan)
        if life.curve:
            share = (levels - life.curve.healthy) / life.curve.rise
            fitted = life.curve.share(inspection.cycles)
        columns = inspection.cycles, levels, areas[:, joint], share, fitted, share - fitted
        rows += [[joint + 1, *values] for values in zip(*columns, strict=True)]
    _write(path, ["joint", "cycle", "intensity", "area_px", "share", "fitted", "residual"], rows)


def _write(path: Path, header: list[str], rows: list[list[Any]]) -> None:
    with whole_text_file(path) as file:
        csv.writer(file).writerows([header, *([_cell(value) for value in row] for row in rows)])


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.6g}" if np.isfinite(value) else ""
    return int(value) if isinstance(value, bool) else value
