"""Ratios, orderings and typical lives that were published without a geometry, all second-hand.

Each fact is a function of `life(case, profile)`, so that any law can be held to it. Where a source
gives one figure and no scatter, the range that counts as met is our own.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from measured_lives import CHAMBER, DAY, MILD_CHAMBER, Case, syed_case


class Fact(NamedTuple):
    words: str
    figure: Callable
    low: float
    high: float = math.inf
    #: Whether it was in view when a constant or a default was set.
    guided: bool = False


def chip(name, length, width):
    return Case(name, {"family": "chip", "body_mm": [length, width]})


def square(name, family, side, pins, pitch, **keys):
    part = {"family": family, "body_mm": [side, side], "pins": pins, "pitch_mm": pitch}
    return Case(name, part | keys)


R0402, R0603, R1206 = chip("0402", 1, 0.5), chip("0603", 1.6, 0.8), chip("1206", 3.2, 1.6)
R2512, R1225 = chip("2512", 6.3, 3.2), chip("1225", 3.2, 6.3)
QFN5, QFN7 = square("QFN-32", "qfn", 5, 32, 0.5), square("QFN-48", "qfn", 7, 48, 0.5)
QFP = square("QFP-100", "gull-wing", 14, 100, 0.5)
PBGA15, PBGA35 = square("PBGA-196", "bga", 15, 196, 1), square("PBGA-1156", "bga", 35, 1156, 1)
CARRIER = square("LCCC-20", "leadless", 8.9, 20, 1.27, body_mm=[8.9, 8.9, 1.5])
DFN = Case("DFN-8", {"family": "qfn", "body_mm": [5, 6], "pins": 8, "pitch_mm": 1.27})
LOOSE_DFN = Case("DFN-8 without its pad", DFN.part | {"exposed_pad_mm": [0, 0]})
#: The first of about 30 parts fails at this share of N63, at a Weibull shape of 6.
_FIRST = 30 ** (-1 / 6)


def cycles(case, profile=CHAMBER, share=1.0):
    return lambda life: share * life(case, profile)


def ratio(first, second, profile=CHAMBER):
    return lambda life: life(first, profile) / life(second, profile)


def mismatch_exponent(case):
    """Alumina expands by 6.5 ppm/K, so its mismatch falls from 11 to 8."""
    closer = ratio(case, case.on("on 14.5 ppm/K", cte_ppm_per_k=14.5))
    return lambda life: math.log(closer(life)) / math.log(11 / 8)


def dwell_exponent(case):
    longer = (*MILD_CHAMBER[:3], 60)
    return lambda life: math.log(life(case, longer) / life(case, MILD_CHAMBER)) / math.log(6)


def mirrored(case):
    half = case.board.get("thickness_mm", 1.6) / 2
    return case.on("mirrored", thickness_mm=half, modulus_gpa=25.5)._replace(mirrored=True)


def facts(data):
    """By source."""
    ceramic, plastic = (syed_case(data, name) for name in ("ceramic-BGA-8mm-64", "CABGA-8mm-64"))
    hot, mild = (25, 125, 10, 10), MILD_CHAMBER
    return {
        "DfR Solutions: chips below 0805 seldom fail": [
            Fact("0402 over 2512, −40/125 °C", ratio(R0402, R2512), 5, guided=True),
            Fact("0402 over 2512, 15/55 °C days", ratio(R0402, R2512, DAY), 5, guided=True),
            Fact("0603, cycles of −40/125 °C", cycles(R0603), 3000, guided=True),
        ],
        "DfR Solutions: typical lives at −40/125 °C": [
            Fact("5 mm QFN", cycles(QFN5), 1000, 3000, guided=True),
            Fact("7 mm QFN", cycles(QFN7), 1000, 3000, guided=True),
            Fact("15 mm BGA", cycles(PBGA15), 3000, 8000),
            Fact("14 mm QFP", cycles(QFP), 10_000, guided=True),
        ],
        "SMT007: by 4,200 cycles of 0/100 °C, many 2512s had failed, and very few BGAs": [
            Fact("2512, cycles", cycles(R2512, mild), 2000, 6000, guided=True),
            Fact("15 mm BGA, cycles", cycles(PBGA15, mild), 6000),
            Fact("35 mm BGA, cycles", cycles(PBGA35, mild), 6000),
        ],
        "KOA: larger chips are worse, and wide terminals better": [
            Fact("0603 over 1206", ratio(R0603, R1206), 1.1),
            Fact("1206 over 2512", ratio(R1206, R2512), 1.1),
            Fact("1225 over 2512", ratio(R1225, R2512), 1.1),
        ],
        "Coombs: life goes as the mismatch to the power −2": [
            Fact("ceramic chip carrier", mismatch_exponent(CARRIER), -2.5, -1.5),
            Fact("ceramic CSP", mismatch_exponent(ceramic), -2.5, -1.5),
        ],
        "Coombs: life goes as the dwell to the power −0.22 in SAC305": [
            Fact("plastic CSP", dwell_exponent(plastic), -0.33, -0.11),
            Fact("ceramic CSP", dwell_exponent(ceramic), -0.33, -0.11),
            Fact("2512", dwell_exponent(R2512), -0.33, -0.11),
        ],
        "Coombs: a like part on the other side divides life by 2 to 3": [
            Fact("plastic CSP", ratio(plastic, mirrored(plastic)), 2, 3),
        ],
        "Cypress: a DFN-8's first failure, with its pad soldered and without": [
            Fact("soldered: none in 2,000 cycles", cycles(DFN, share=_FIRST), 2000),
            Fact("not soldered: at 854 cycles", cycles(LOOSE_DFN, share=_FIRST), 427, 1708),
        ],
        "Osterman: under a ceramic chip carrier, SAC outlasts SnPb only up to 100 °C": [
            Fact("SAC over SnPb, 0/100 °C", ratio(CARRIER, CARRIER.in_tin_lead(), mild), 1),
            Fact("SAC over SnPb, 25/125 °C", ratio(CARRIER, CARRIER.in_tin_lead(), hot), 0, 1),
        ],
    }
