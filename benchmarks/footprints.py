"""The recogniser on KiCad's footprint library: names alone against what the pads say.

    apt-get install kicad-footprints
    python benchmarks/footprints.py [FOLDER] [--development]

The library is split in two by a hash of each name's first two words, so that the variants of one
footprint stay together. The rules were developed on one half (--development, which also lists its
mistakes), and the other half is reported. Names go in without their library's.

The truth is measured with the name hidden: the number and pitch of the pads, and the body in the
assembly drawing. The library's own shelves say which families a footprint may be, and which are
connectors, switches or through-hole parts, to be refused. Exits with status 1 if over 5 % of the
names of chips and ICs are read wrongly.
"""

import sys
import zlib
from collections import Counter, defaultdict
from pathlib import Path

from solderlife.inputs.boards.design import Footprint
from solderlife.inputs.boards.formats.kicad import read_footprint
from solderlife.inputs.boards.formats.s_expression import Node
from solderlife.inputs.boards.recognition import recognise
from solderlife.life.parts.footprints import NotRecognisedError
from solderlife.life.parts.footprints.grids import Grid
from solderlife.life.parts.footprints.pads import PadRows, drawn_body, joints_of, measure

LANDS = "qfn power leadless"
#: By shelf: the group, the usual reference, and the families that are right.
SHELVES = {
    "Resistor_SMD": ("chips and ICs", "R1", "chip leadless"),
    "Capacitor_SMD": ("chips and ICs", "C1", "chip gull-wing"),
    "Package_BGA": ("chips and ICs", "U1", "bga"),
    "Package_CSP": ("chips and ICs", "U1", "bga qfn"),
    "Package_DFN_QFN": ("chips and ICs", "U1", LANDS),
    "Package_SON": ("chips and ICs", "U1", LANDS),
    "Package_LGA": ("chips and ICs", "U1", LANDS),
    "Package_QFP": ("chips and ICs", "U1", "gull-wing"),
    "Package_SO": ("chips and ICs", "U1", "gull-wing power"),
    "Package_TO_SOT_SMD": ("chips and ICs", "Q1", f"gull-wing {LANDS}"),
    "Capacitor_Tantalum_SMD": ("other parts", "C1", "gull-wing"),
    "Diode_SMD": ("other parts", "D1", f"gull-wing chip {LANDS}"),
    "LED_SMD": ("other parts", "D1", "leadless"),
    "Inductor_SMD": ("other parts", "L1", "leadless chip"),
    "Crystal": ("other parts", "Y1", "leadless gull-wing"),
    "Oscillator": ("other parts", "X1", "leadless qfn gull-wing"),
    "RF_Module": ("other parts", "U1", "leadless"),
}
REFUSED = "Connector", "Button_Switch", "Relay", "TerminalBlock", "Socket"
PITCH_TOLERANCE, BODY_TOLERANCE = 0.03, 0.15


def described(footprint, ref):
    try:
        return recognise(footprint, ref)
    except NotRecognisedError:
        return None


def surface_joints(footprint):
    try:
        return joints_of(footprint.pads) if footprint.pads else None
    except NotRecognisedError:
        return None


def mistakes(keys, footprint, shelf):
    """The keys that the footprint contradicts."""
    if shelf not in SHELVES or keys["family"] not in SHELVES[shelf][2].split():
        return {"family"}
    lands, body = measure(surface_joints(footprint)), drawn_body(footprint.drawing)
    wrong = set()
    if isinstance(lands, Grid | PadRows) and keys["family"] in ("bga", "qfn", "gull-wing"):
        if keys["pins"] != lands.pins:
            wrong.add("pins")
        if abs(keys["pitch_mm"] / lands.pitch_mm - 1) > PITCH_TOLERANCE:
            wrong.add("pitch_mm")
    sides = zip(sorted(keys["body_mm"]), sorted(body or keys["body_mm"]), strict=True)
    if any(abs(side / drawn - 1) > BODY_TOLERANCE for side, drawn in sides):
        wrong.add("body_mm")
    return wrong


def verdict(description, footprint, shelf):
    if description is None:
        return "unknown", set()
    wrong = mistakes(description.keys, footprint, shelf)
    if not wrong:
        return "right", wrong
    return "wrong, marked as a guess" if wrong <= description.guessed else "wrong", wrong


def main():
    development = "--development" in sys.argv
    folders = [word for word in sys.argv[1:] if not word.startswith("--")]
    files = sorted(Path(*folders or ["/usr/share/kicad/footprints"]).glob("*.pretty/*.kicad_mod"))
    if not files:
        sys.exit("There is no footprint library here; install kicad-footprints.")
    counts = defaultdict(Counter)
    for file in files:
        name, shelf = file.stem, file.parent.stem
        if bool(zlib.crc32("_".join(name.split("_")[:2]).encode()) % 2) != development:
            continue
        refused = shelf.startswith(REFUSED) or shelf.endswith("_THT")
        if not (refused or shelf in SHELVES):
            continue
        footprint = read_footprint(Node(file.read_text()))._replace(name=name)
        if refused:
            trials = {"to be refused, with no reference": described(footprint, "")}
        elif surface_joints(footprint):
            group, ref, _ = SHELVES[shelf]
            trials = {
                f"{group}, name alone": described(Footprint(name), ref),
                f"{group}, pads alone": described(footprint._replace(name=""), ref),
                f"{group}, both": described(footprint, ref),
            }
        else:
            continue
        for trial, description in trials.items():
            result, wrong = verdict(description, footprint, shelf)
            counts[trial][result] += 1
            if development and (wrong or (result == "right") != (shelf in SHELVES)):
                found = description and description.keys
                print(f"{trial} | {result} {sorted(wrong)} | {shelf}:{name} | {found}")
    results = ("right", "unknown", "wrong, marked as a guess", "wrong")
    print(f"| footprints | count | {' | '.join(results)} |")
    for trial, count in sorted(counts.items()):
        shares = (f"{100 * count[each] / count.total():.1f} %" for each in results)
        print(f"| {trial} | {count.total():,} | {' | '.join(shares)} |")
    names = counts["chips and ICs, name alone"]
    sys.exit(names["wrong"] > 0.05 * names.total())


if __name__ == "__main__":
    main()
