"""False alarms, stage times and speed of the charge-time chain, on simulated runs.

    python benchmarks/charge_time.py stages [--healthy 204] [--degrading 100]
    python benchmarks/charge_time.py drift [--reference] [--healthy 204] [--degrading 100]
    python benchmarks/charge_time.py speed
    python benchmarks/charge_time.py joints
    python benchmarks/charge_time.py real FOLDER

The constants of the chain were chosen with `--tuning`, which has other seeds and other noise
levels than the default.
"""

import argparse
from collections import defaultdict
from datetime import datetime
from pathlib import Path

import numpy as np
from charge_cases import chain, chain_without_ceemd, cusum, drifting_case, make_case
from charge_speed import joints, speed

from solderlife.life.charge_time import ChargeTimeChannel

HEALTHY = ("gaussian", "heavy", "correlated", "quantised", "constant", "temperature")
DEGRADING = ("drift", "steps", "scatter", "spikes")
NOISES = ("gaussian", "heavy", "correlated", "quantised", "temperature")
#: First seed, and scatter of a reading as a share of the healthy time.
TUNING = (0, (0.001, 0.002, 0.004))
REPORTED = (2_000_000, (0.0007, 0.0015, 0.003, 0.006))


METHODS = {"chain": chain, "no CEEMD": chain_without_ceemd, "CUSUM": cusum}


def false_alarms(runs, first_seed, levels):
    alarms = defaultdict(int)
    for number in range(runs):
        noise = HEALTHY[number % len(HEALTHY)]
        case = make_case(noise, "healthy", first_seed + number, levels)
        for name, method in METHODS.items():
            verdict = method(case)
            alarms[name, noise] += verdict.crack is not None
            alarms[name, "drift"] += verdict.drifted
    print(f"False alarms in {runs} healthy runs\n{'':10}", *(f"{n:>11}" for n in HEALTHY))
    for name in METHODS:
        print(f"{name:10}", *(f"{alarms[name, noise]:11}" for noise in HEALTHY))
    print(f"sensor_drift, of which there is none, in {alarms['chain', 'drift']}")


def stage_errors(case, verdict):
    """Errors of t_m and t_n and the delay of the alarm, as shares of life; found before n1?"""
    run = case.run
    life = run.failure_time - run.times[0]
    pairs = zip(verdict[:3], (run.crack_time, run.crack_time, run.failure_time), strict=True)
    crack, delay, failure = (
        np.inf if seen is None else (seen - true) / life for seen, true in pairs
    )
    return (
        crack,
        failure,
        delay,
        delay >= 0 and verdict.detected and verdict.detected < case.rise_time,
    )


def stage_times(runs, first_seed, levels):
    results = defaultdict(list)
    for number in range(runs):
        signature, noise = DEGRADING[number % len(DEGRADING)], NOISES[number % len(NOISES)]
        case = make_case(noise, signature, first_seed + 10_000 + number, levels)
        for name, method in METHODS.items():
            row = [float(item or 0) for item in stage_errors(case, method(case))]
            for group in (signature, noise, "all"):
                results[name, group].append(row)
    print("\nDegrading runs: found between t_m and n1; t_m, t_n, both within 5 % of life; medians")
    for name in METHODS:
        for group in (*DEGRADING, *NOISES, "all"):
            crack, failure, delay, found = np.array(results[name, group]).T
            near = np.abs([crack, failure]) <= 0.05
            print(
                f"{name:9}{group:12} runs {len(found):3}  found {found.sum():3.0f}  "
                f"t_m {near[0].sum():3}  t_n {near[1].sum():3}  both {near.all(axis=0).sum():3}  "
                f"|t_m error| {np.median(abs(crack)):5.1%}  "
                f"|t_n error| {np.median(abs(failure)):5.1%}  delay {np.median(delay):5.1%}"
            )


def drift(healthy, degrading, referenced, first_seed, levels):
    first_seed += 20_000 + 20_000 * referenced
    false = reported = 0
    for number in range(healthy):
        noise = HEALTHY[number % len(HEALTHY)]
        shape, case = drifting_case(noise, "healthy", first_seed + number, levels, referenced)
        verdict = chain(case)
        reported += verdict.drifted
        if verdict.crack is not None:
            false += 1
            print(f"false crack: run {number}, {noise}, {shape}")
    print(f"{healthy} healthy runs: {false} false cracks, sensor_drift in {reported}")
    rows = []
    for number in range(degrading):
        signature, noise = DEGRADING[number % len(DEGRADING)], NOISES[number % len(NOISES)]
        seed = first_seed + 10_000 + number
        shape, case = drifting_case(noise, signature, seed, levels, referenced)
        rows.append([float(item or 0) for item in stage_errors(case, chain(case))])
        if not rows[-1][3]:
            print(f"missed: run {number}, {signature}, {noise}, {shape}, delay {rows[-1][2]:.0%}")
    crack, failure, delay, found = np.array(rows).T
    print(
        f"{degrading} degrading runs: found between t_m and n1 {found.sum():.0f}; within 5 % of "
        f"life t_m {(abs(crack) <= 0.05).sum()}, t_n {(abs(failure) <= 0.05).sum()}; "
        f"median delay {np.median(delay):.1%}"
    )


def real(folder):
    path = folder / "mosfet_on_resistance.csv"
    minutes, values = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    for periods in (10, 20, 30, 40, 50):
        channel = ChargeTimeChannel("mosfet", baseline_periods=periods)
        channel.feed(minutes * 60, values)
        summary = channel.summary().plain()
        crack, alarm = (
            datetime.fromisoformat(summary[key]).timestamp() / 60 / minutes[-1]
            for key in ("crack_initiation_time", "crack_detected_time")
        )
        print(f"{periods} periods: {summary['stage']}, t_m at {crack:.0%}, alarm at {alarm:.0%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=["stages", "drift", "speed", "joints", "real"])
    parser.add_argument("folder", nargs="?", type=Path, help="holds mosfet_on_resistance.csv")
    parser.add_argument("--healthy", type=int, default=204)
    parser.add_argument("--degrading", type=int, default=100)
    parser.add_argument("--tuning", action="store_true")
    parser.add_argument("--reference", action="store_true")
    arguments = parser.parse_args()
    seeds = TUNING if arguments.tuning else REPORTED
    if arguments.what == "speed":
        speed()
    elif arguments.what == "drift":
        drift(arguments.healthy, arguments.degrading, arguments.reference, *seeds)
    elif arguments.what == "joints":
        joints()
    elif arguments.what == "real":
        real(arguments.folder or parser.error("real needs the folder"))
    else:
        false_alarms(arguments.healthy, *seeds)
        stage_times(arguments.degrading, *seeds)
