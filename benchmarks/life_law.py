"""Fits the life law, and prints every measured life, ratio and ordering beside it.

    python benchmarks/life_law.py [DATA]

Whatever is fitted is fitted again without each assembly, profile or LED, which is then predicted.
Engelmaier's formula is as published, with nothing fitted. The twin's runs are kept in results/.
"""

import itertools
import math
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from measured_lives import SHOCK_CYCLES, bga_lives, csp_lives, led_lives
from published_facts import facts
from scipy.optimize import least_squares
from twin_runs import SHIPPED, joint_of, run

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from solderlife.life.parts import fatigue
from solderlife.life.temperature.model.card import LifeLaw
from support import third_party

#: The expansions of a BGA's laminate and mould to choose from, in ppm/K.
EXPANSIONS = list(itertools.product((11, 12, 13), (11.5, 13)))
#: The eight lives of the CSP count twice in all, however many parts stand in for it.
CSP_WEIGHT = 2
#: Engelmaier's fatigue ductility. That for SAC is from Fan et al. (2019).
DUCTILITY = {"sn63pb37": 0.325, "sac305": 0.24}
#: The expansion of a whole plastic package, for his formula, in ppm/K.
PLASTIC_PPM = 10.0
P90 = 1.2816


class Constants(NamedTuple):
    """What all parts share. The level of each alloy and kind of joint comes beside them."""

    log_primary: float
    exponent: float
    expansions: tuple = SHIPPED

    def log_life(self, case, profile):
        """With a coefficient of 1."""
        work, elastic = run(case, profile, self.expansions)
        primary = math.exp(self.log_primary) * elastic
        law = LifeLaw("", 1, self.exponent, "cycle", "work", primary, fatigue.ACTIVATION_K)
        return math.log(law.cycles(work, *profile[:2]))

    def gaps(self, lives):
        """ln(measured / predicted), before any level."""
        return np.array([math.log(x.cycles) - self.log_life(x.case, x.profile) for x in lives])


def rms(values):
    return math.sqrt(np.mean(np.square(values)))


def levelled(constants, lives, fitted):
    """ln(predicted / measured) of `lives`, at the level that suits `fitted` in the same alloy."""
    alloys, gaps = np.array([life.case.alloy for life in fitted]), constants.gaps(fitted)
    return np.array([gaps[alloys == x.case.alloy].mean() for x in lives]) - constants.gaps(lives)


def fit(bgas, csps, choices=(SHIPPED,)):
    """The stand-ins for the CSP always have the shipped materials."""

    def errors(numbers, expansions):
        weight = math.sqrt(CSP_WEIGHT / len(csps))
        profiles = [weight * levelled(Constants(*numbers), each, each) for each in csps]
        return np.concatenate([levelled(Constants(*numbers, expansions), bgas, bgas), *profiles])

    found = {each: least_squares(errors, [-1, 1], args=(each,)) for each in choices}
    best = min(found, key=lambda each: found[each].cost)
    return Constants(*found[best].x.tolist(), best)


def engelmaier(case, profile):
    """N50 of a leadless joint with F = 1. A leaded part needs its lead's stiffness, so has none."""
    joint = joint_of(case)
    part, (low_c, high_c, _, dwell_min) = joint.part, profile
    if part.family == "gull-wing":
        return math.nan
    solid = getattr(part, "material", None) in ("alumina", "aln")
    body_ppm = joint.solids()[part.material].cte_ppm_per_k if solid else PLASTIC_PPM
    reach_mm = np.hypot(*joint.geometry().joints_mm.T).max()
    mismatch = 1e-6 * (joint.board.cte_ppm_per_k - body_ppm) * (high_c - low_c)
    m = 0.442 + 6e-4 * (low_c + high_c) / 2 - 0.0174 * math.log1p(360 / dwell_min)
    return 0.5 * (2 * DUCTILITY[case.alloy] * part.standoff_mm / (reach_mm * mismatch)) ** (1 / m)


def norris_landzberg(_case, profile):
    low_c, high_c, ramp_min, dwell_min = profile
    heat = math.exp(1414 / (high_c + 273.15))
    return (high_c - low_c) ** -1.9 * (ramp_min + dwell_min) ** (-1 / 3) * heat


def errors_of(law, lives):
    return np.log([law(life.case, life.profile) / life.cycles for life in lives])


def table(title, *head):
    print(f"\n## {title}\n\n| " + " | ".join(head) + " |\n" + "|---" * len(head) + "|")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |")


def figure(value):
    if math.isnan(value):
        return "none"
    return f"{float(f'{value:.3g}'):,.0f}" if abs(value) >= 100 else f"{value:.2g}"


def print_lives(title, lives, errors):
    table(title, "part", "alloy", "°C", "measured", "ours, left out", "Engelmaier")
    for (case, profile, cycles), error in zip(lives, errors, strict=True):
        ours, his = cycles * math.exp(error), engelmaier(case, profile)
        row(case.name, case.alloy, "{}/{}".format(*profile), *map(figure, (cycles, ours, his)))
    for name, each in ("Ours", errors), ("Engelmaier", errors_of(engelmaier, lives)):
        print(f"\n{name}: RMS {rms(each):.2f}, worst factor {math.exp(abs(each).max()):.2f}")


def assemblies_left_out(bgas, csps, choices):
    errors = np.empty(len(bgas))
    for name in {life.case.name for life in bgas}:
        out = np.array([life.case.name == name for life in bgas])
        kept, left = (list(itertools.compress(bgas, mask)) for mask in (~out, out))
        errors[out] = levelled(fit(kept, csps, choices), left, kept)
    return errors


def leds_left_out(constants, data):
    leds = led_lives(data)
    failed = [life for life in leds if not math.isnan(life.cycles)]
    errors = np.concatenate(
        [levelled(constants, [x], [y for y in failed if y is not x]) for x in failed]
    )
    print_lives("Ceramic LEDs: they set the level of flat joints, and nothing else", failed, errors)
    level = constants.gaps(failed).mean()
    for case, profile, _ in (life for life in leds if life not in failed):
        cycles = math.exp(level + constants.log_life(case, profile))
        print(f"\nChecked: {case.name} outlasted {SHOCK_CYCLES:,} cycles. Ours: {figure(cycles)}")
    table("The LEDs in alloys that have no model", "part", "alloy", "measured", "over SAC305")
    for alloy in "sac105", "innolot":
        for life, usual in zip(led_lives(data, alloy), leds, strict=True):
            row(life.case.name, alloy, figure(life.cycles), figure(life.cycles / usual.cycles))
    return errors, level


def profiles_left_out(bgas, csps):
    """The errors of each stand-in, with each profile left out of the constants and the level."""
    errors = np.empty((len(csps), len(csps[0])))
    for out in range(len(csps[0])):
        kept = [lives[:out] + lives[out + 1 :] for lives in csps]
        constants = fit(bgas, kept)
        errors[:, out] = [
            levelled(constants, [a[out]], b)[0] for a, b in zip(csps, kept, strict=True)
        ]
    names = [f"{lives[0].case.name}, {lives[0].case.alloy}" for lives in csps]
    peers = {"Engelmaier": engelmaier, "Norris–Landzberg": norris_landzberg}
    theirs = np.array([errors_of(law, csps[0]) for law in peers.values()])
    theirs = (theirs - theirs.mean(axis=1, keepdims=True)) * len(csps[0]) / (len(csps[0]) - 1)
    every = np.vstack([errors, theirs])
    table("The CSP's profiles: fitted, each left out", "°C", "per hour", "measured", *names, *peers)
    for (_, profile, cycles), column in zip(csps[0], every.T, strict=True):
        lives = cycles, *cycles * np.exp(column)
        row("{}/{}".format(*profile), f"{15 / profile[2]:g}", *map(figure, lives))
    row("RMS", "", "", *(f"{rms(each):.2f}" for each in every))
    return errors


def transfer_error(series):
    """How the error most likely grows with ln acceleration, over all pairs of a part's lives."""
    pairs = [
        (a_error - b_error, math.log(a.cycles / b.cycles) + a_error - b_error)
        for lives, errors in series
        for (a, a_error), (b, b_error) in itertools.combinations(zip(lives, errors, strict=True), 2)
        if a.case == b.case
    ]
    misses, distances = np.array(pairs).T

    rates = np.arange(0, 0.5, 0.005)
    variances = fatigue.PROFILE_ERROR**2 + np.outer(rates, distances) ** 2
    misfits = (np.log(variances) + misses**2 / variances).sum(axis=1)
    return rates[misfits.argmin()], abs(distances).max()


def print_facts(data, life):
    table("Weaker facts", "source and case", "asks for", "ours", "", "Engelmaier", "use")
    for source, each in facts(data).items():
        row(f"**{source}**", *[""] * 5)
        for words, measure, low, high, guided in each:
            wanted = (
                f"{figure(low)} to {figure(high)}" if high < math.inf else f"over {figure(low)}"
            )
            ours = measure(life)
            met = "met" if low <= ours <= high else "**missed**"
            use = "guided a choice" if guided else "only checked"
            row(words, wanted, figure(ours), met, figure(measure(engelmaier)), use)


def print_bounds(groups):
    table("The 10 to 90 % bounds, on lives left out", "lives", "errors", "held", "width")
    for name, (errors, widths) in groups.items():
        for kind, width in widths.items():
            held = (abs(errors) <= P90 * np.array(width)).sum()
            factor = math.exp(P90 * np.median(width))
            row(name, kind, f"{held} of {errors.size}", f"×/÷ {factor:.1f}")


def shipped_errors(lives):
    """Of the law alone, and with the unknown board and materials as a user's result has them."""
    from solderlife.life.parts.models import part_model
    from solderlife.life.parts.mounting import Mounting

    found = {"the law's alone": [], "all": []}
    for case, _, _ in lives:
        part, core = joint_of(case).part, case.board.get("core", "fr4")
        found["the law's alone"].append(
            fatigue.fatigue(part, case.alloy, 0, {}, core=core).model_error
        )
        if not case.part.get("top_die_mm"):  # the shipped network has no stacked dies
            widest = part_model(part, Mounting(**case.board, alloy=case.alloy)).card.model_error
        found["all"].append(found["the law's alone"][-1] if case.part.get("top_die_mm") else widest)
    return found


def main(data=third_party.DATA):
    bgas, csps = bga_lives(data := Path(data)), csp_lives(data)
    constants = fit(bgas, csps)
    balls = {
        alloy: constants.gaps([life for life in bgas if life.case.alloy == alloy]).mean()
        for alloy in DUCTILITY
    }
    bga_errors = assemblies_left_out(bgas, csps, [SHIPPED])
    print_lives("BGAs: fitted", bgas, bga_errors)
    chosen_again = rms(assemblies_left_out(bgas, csps, EXPANSIONS))
    print(f"\nWith the expansions of laminate and mould chosen again each time: {chosen_again:.2f}")
    led_errors, flat = leds_left_out(constants, data)
    csp_errors = profiles_left_out(bgas, csps)

    def life(case, profile):
        level = balls[case.alloy] + (flat - balls["sac305"]) * (case.part["family"] != "bga")
        return math.exp(level + constants.log_life(case, profile))

    print_facts(data, life)
    rate, farthest = transfer_error([(bgas, bga_errors), *zip(csps, csp_errors, strict=True)])
    table("Constants", "name", "value")
    row("primary share", f"{math.exp(constants.log_primary):.3f}")
    row("exponent", f"{constants.exponent:.3f}")
    for alloy, level in balls.items():
        row(f"coefficient of a ball, {alloy}", f"{math.exp(level):.1f}")
    row("flat joint over ball", f"{math.exp(flat - balls['sac305']):.2f}")
    row("transfer rate", f"{rate:.3f}, up to an acceleration of {math.exp(farthest):.0f}")

    leds = [life for life in led_lives(data) if not math.isnan(life.cycles)]
    carried = abs(np.log([[x.cycles / each[0].cycles for x in each] for each in csps]))
    profile_errors = np.hypot(fatigue.PROFILE_ERROR, fatigue.TRANSFER_RATE * carried)
    print_bounds(
        {
            "BGAs": (bga_errors, shipped_errors(bgas)),
            "LEDs": (led_errors, shipped_errors(leds)),
            "CSP": (csp_errors, {"between profiles": profile_errors}),
        }
    )


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) <= 2 else sys.exit(__doc__)
