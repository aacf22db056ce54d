"""Remakes the made-up boards and the generated logs: python docs/examples/remake.py"""

import math
import random
from datetime import UTC, datetime, timedelta
from pathlib import Path

HERE = Path(__file__).resolve().parent


def row(count, pitch):
    return [(index - (count - 1) / 2) * pitch for index in range(count)]


def footprint(ref, name, x, y, pads, kind="smd rect", value=""):
    lines = [f'(footprint "{name}" (layer "F.Cu") (at {x} {y}) (property "Reference" "{ref}")']
    lines += [f'  (property "Value" "{value}")'] if value else []
    for number, (a, b, width, height) in enumerate(pads, 1):
        place = f"(at {a:g} {b:g}) (size {width} {height})"
        lines.append(f'  (pad "{number}" {kind} {place} (layers "F.Cu" "F.Paste"))')
    return "\n".join(lines) + ")"


balls = [(x, y, 0.45, 0.45) for x in row(10, 1) for y in row(10, 1)]
lands = [(x, y, 0.85, 0.25) for x in (-2.45, 2.45) for y in row(8, 0.5)]
lands += [(y, x, height, width) for x, y, width, height in lands] + [(0, 0, 3.45, 3.45)]
board = [
    '(kicad_pcb (version 20240108) (generator "solderlife") (general (thickness 1.6))',
    '(gr_rect (start 0 0) (end 50 26) (layer "Edge.Cuts"))',
    footprint("U1", "BGA-100_11.0x11.0mm_Layout10x10_P1.0mm", 13, 13, balls, "smd circle"),
    footprint("U2", "QFN-32-1EP_5x5mm_P0.5mm_EP3.45x3.45mm", 29, 9, lands),
    footprint("R1", "R_2512_6332Metric", 41, 18, [(x, 0, 1.2, 3.35) for x in row(2, 5.9)]),
    footprint("R2", "R_0603_1608Metric", 29, 19, [(x, 0, 0.8, 0.95) for x in row(2, 1.65)]),
]
(HERE / "inverter.kicad_pcb").write_text("\n".join(board) + ")\n")

# Two weeks of two shifts a day, with a load that differs from day to day.
log, celsius = ["time,temperature_c"], 20.0
for step in range(14 * 72):
    time = datetime(2025, 3, 3, tzinfo=UTC) + timedelta(minutes=20 * step)
    working = 6 <= time.hour < 12 or 14 <= time.hour < 20
    celsius += 0.5 * (20 + working * (55 + 8 * math.sin(time.day)) - celsius)
    log.append(f"{time:%Y-%m-%dT%H:%MZ},{celsius:.1f}")
(HERE / "log.csv").write_text("\n".join(log) + "\n")

# A motor drive: six MOSFETs, three shunts, and the parts that control them.
mosfet = [(2.75, y, 1.0, 0.7) for y in row(4, 1.27)] + [(-0.6, 0, 4.6, 4.4)]
leads = [(x, y, 1.5, 0.3) for x in (-4.15, 4.15) for y in row(12, 0.5)]
leads += [(y, x, height, width) for x, y, width, height in leads]
crystal = [(x, y, 1.1, 0.9) for x in row(2, 1.75) for y in row(2, 1.35)]
shunt, diode = [(x, 0, 1.2, 3.35) for x in row(2, 5.9)], [(x, 0, 2.5, 1.8) for x in row(2, 4)]
drive = [
    board[0],
    '(gr_rect (start 0 0) (end 70 40) (layer "Edge.Cuts"))',
    *(
        footprint(f"Q{n + 1}", "SO-8FL", 38 + 10 * (n % 2), 8 + 12 * (n // 2), mosfet)
        for n in range(6)
    ),
    *(footprint(f"R{n + 1}", "R_2512", 60, 8 + 12 * n, shunt, value="2m") for n in range(3)),
    footprint("U1", "LQFP-48_7x7mm_P0.5mm", 11, 13, leads),
    footprint("U2", "QFN-32-1EP_5x5mm_P0.5mm_EP3.45x3.45mm", 26, 20, lands),
    footprint("Y1", "Crystal_SMD_2520-4Pin_2.5x2.0mm", 11, 24, crystal),
    footprint("D1", "D_SMA", 11, 33, diode),
    footprint("J1", "JST_GH_1x02", 24, 35, [(x, 0, 0.6, 1.7) for x in row(2, 1.25)]),
]
(HERE / "drive.kicad_pcb").write_text("\n".join(drive) + ")\n")

# One week of it. In working hours the motor runs for ten minutes each hour.
log, celsius, draw = ["time,board_c,current"], 20.0, random.Random(0)
for step in range(7 * 144):
    time = datetime(2025, 3, 3, tzinfo=UTC) + timedelta(minutes=10 * step)
    working = 6 <= time.hour < 20
    amperes = draw.uniform(20, 32) if working and step % 6 == 0 else 0
    log.append(f"{time:%Y-%m-%dT%H:%MZ},{celsius:.1f},{amperes:.1f}")
    celsius += 0.15 * (20 + 25 * working + 0.02 * amperes**2 - celsius)
(HERE / "drive.csv").write_text("\n".join(log) + "\n")
