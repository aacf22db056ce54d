"""The recogniser on KiCad's footprint library: names alone against what the pads say.

    apt-get install kicad-footprints
    python benchmarks/footprints.py [FOLDER] [--development]

The library is split in two by a hash of each name's first two words, so that the variants of one
footprint stay together. The rules were developed on one half (--development, which also lists its
mistakes), and the other half is reported. Names go in without their library's.

The truth for a name is measured with the name hidden: the pattern of the pads, their number and
pitch, and the body in the assembly drawing. The library's own shelves say which footprints are
chips and IC packages. Exits with status 1 if over 5 % of those are read wrongly.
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
from solderlife.life.parts.footprints.pads import Grid, Pair, drawn_body, measure

SHELVES = {
    "Resistor_SMD": "chip", "Capacitor_SMD": "chip", "Package_BGA": "bga", "Package_CSP": None,
    "Package_DFN_QFN": "qfn", "Package_SON": "qfn", "Package_LGA": "qfn",
    "Package_QFP": "gull-wing", "Package_SO": "gull-wing", "Package_TO_SOT_SMD": None,
}  # fmt: skip
PITCH_TOLERANCE, BODY_TOLERANCE = 0.03, 0.15


def described(footprint, ref="U1"):
    try:
        return recognise(footprint, ref)
    except NotRecognisedError:
        return None


def measured(footprint):
    try:
        return measure(footprint.pads) if footprint.pads else None
    except NotRecognisedError:
        return None


def mistakes(keys, footprint, shelf):
    """The keys that the footprint contradicts."""
    lands, body = measured(footprint), drawn_body(footprint.drawing)
    if lands is None:
        return {"pattern"}
    families = {Pair: {"chip"}, Grid: {"bga"}}.get(type(lands), {"qfn", "gull-wing"})
    if keys["family"] not in families or SHELVES.get(shelf) not in (None, keys["family"]):
        return {"family"}
    wrong = set()
    if not isinstance(lands, Pair):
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
        by_name = described(Footprint(name), "")
        trials = {}
        footprint = read_footprint(Node(file.read_text()))._replace(name=name)
        if shelf in SHELVES:
            ref = shelf[0] + "1" if SHELVES[shelf] == "chip" else "U1"
            trials["chips and ICs, name alone"] = by_name
            trials["chips and ICs, pads alone"] = described(footprint._replace(name=""), ref)
            trials["chips and ICs, both"] = described(footprint, ref)
        else:
            trials["all others, name alone"] = by_name
            trials["all others, both"] = described(footprint, "")
        for trial, description in trials.items():
            result, wrong = verdict(description, footprint, shelf)
            counts[trial][result] += 1
            if development and (wrong or (result == "right") != (shelf in SHELVES)):
                print(f"{trial} | {result} {sorted(wrong)} | {shelf}:{name}")
    results = ("right", "unknown", "wrong, marked as a guess", "wrong")
    print(f"| footprints | count | {' | '.join(results)} |")
    for trial, count in sorted(counts.items(), reverse=True):
        shares = (f"{100 * count[each] / count.total():.1f} %" for each in results)
        print(f"| {trial} | {count.total():,} | {' | '.join(shares)} |")
    names = counts["chips and ICs, name alone"]
    sys.exit(names["wrong"] > 0.05 * names.total())


if __name__ == "__main__":
    main()
