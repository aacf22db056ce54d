"""The tests that others have published, as parts and profiles that the twin can run.

The folder of reference data holds the tables. What a source does not state is the family's default.
"""

import csv
import math
from typing import NamedTuple

#: Low and high in °C, then ramp and dwell in minutes.
CHAMBER, MILD_CHAMBER, DAY = (-40, 125, 15, 15), (0, 100, 10, 10), (15, 55, 480, 240)
#: The LEDs were moved between two chambers. The time that their boards took is assumed.
SHOCK, SHOCK_CYCLES = (-40, 125, 1, 30), 1250
ALLOYS = {"sac": "sac305", "snpb": "sn63pb37"}


class Case(NamedTuple):
    """A part on its board. The name stands for both in the table of runs."""

    name: str
    part: dict
    board: dict = {}  # noqa: RUF012
    alloy: str = "sac305"
    #: Whether a like part on the other side keeps the board from bending.
    mirrored: bool = False

    def on(self, label, **board):
        return self._replace(name=f"{self.name} {label}", board=self.board | board)

    def in_tin_lead(self):
        return self._replace(alloy="sn63pb37")


class Life(NamedTuple):
    case: Case
    profile: tuple
    cycles: float


def rows(data, name):
    with (data / "life" / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def bga_lives(data):
    """Syed (ECTC 2004): N63 of six assemblies."""
    lives = []
    for solder, alloy in ALLOYS.items():
        for row in rows(data, "syed_2004_assemblies"):
            part = {"family": "bga", "substrate": row["substrate"], "pins": int(row["balls"])}
            part |= {key: float(row[key]) for key in ("pitch_mm", "pad_mm", "ball_mm")}
            part["body_mm"] = [float(row["body_mm"])] * 2
            for key in ("die_mm", "top_die_mm"):
                if row[key]:
                    part[key] = [float(row[key])] * 2 + [float(row["die_thickness_mm"])]
            case = Case(row["assembly"], part, {"thickness_mm": float(row["board_mm"])}, alloy)
            profile = (int(row[key]) for key in ("t_min_c", "t_max_c", "ramp_min", "dwell_min"))
            if cycles := row[f"{solder}_n63"]:
                lives.append(Life(case, tuple(profile), float(cycles)))
    return lives


def syed_case(data, name):
    return next(life.case for life in bga_lives(data) if life.case.name == name)


def csp_lives(data):
    """Yang (2007): mean lives of one package, which is not described.

    So four parts stand in for it, and each gets all eight lives. Ramps and dwells are taken to be
    equally long.
    """
    parts = [syed_case(data, name) for name in ("ceramic-BGA-8mm-64", "CABGA-8mm-64")]
    return [
        [
            Life(
                case,
                (int(row["t_min_c"]), int(row["t_max_c"]), step, step),
                float(row["mean_life"]),
            )
            for row in rows(data, "csp_profiles")
            for step in [15 / int(row["cycles_per_hour"])]
        ]
        for part in parts
        for case in (part.in_tin_lead(), part)
    ]


def led_lives(data, alloy="sac305"):
    """Schmid, Zippelius and Elger (2023): N63 until the thermal signal has risen by half.

    A life of NaN means that too few failed. The pads are taken to be equal stripes.
    """
    lives = []
    for row in rows(data, "leds_on_aluminium"):
        keys = "length_mm", "width_mm", "pads", "pad_area_mm2", "pad_gap_mm"
        length, width, pads, area, gap = (float(row[key]) for key in keys)
        metal = length - (pads - 1) * gap
        margins = (metal + width - math.sqrt((metal - width) ** 2 + 4 * area)) / 2
        land = [round(side - 6e-4, 3) for side in ((metal - margins) / pads, width - margins)]
        part = {
            "family": "leadless",
            "material": "aln" if "AlN" in row["body"] else "lead-frame",
            "body_mm": [length, width],
            "pins": int(pads),
            "inset_mm": round(margins / 2, 4),
            "land_mm": land,
            "exposed_pad_mm": land if pads == 3 else [0, 0],
        }
        if row["alloy"] == alloy:
            case = Case(f"LED {row['package']}", part, {"core": "aluminium"})
            lives.append(Life(case, SHOCK, float(row["n63_50"] or "nan")))
    return lives
