"""The speed of the charge-time chain, alone and in the agent. Run it through charge_time.py."""

import time
from dataclasses import replace

import numpy as np

from solderlife.life.charge_time import ChargeTimeChannel
from solderlife.life.charge_time.features.ceemd import MODES, PAIRS, decompose
from solderlife.life.charge_time.features.periods import PERIOD, WINDOW_PERIODS
from solderlife.life.charge_time.generator import Scenario, simulate


def cpu_seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def speed():
    from PyEMD import EEMD

    windows = np.random.default_rng(0).standard_normal((400, WINDOW_PERIODS * PERIOD))
    peer = EEMD(trials=2 * PAIRS, parallel=False)
    theirs = cpu_seconds(lambda: [peer.eemd(w, max_imf=MODES) for w in windows[:40]]) / 40
    alike = EEMD(trials=2 * PAIRS, parallel=False, FIXE=4)
    fixed = cpu_seconds(lambda: [alike.eemd(w, max_imf=MODES) for w in windows[:40]]) / 40
    print(f"PyEMD EEMD: {theirs * 1e3:.1f} ms a window; held to four sifts: {fixed * 1e3:.1f} ms")
    for size in (1, 10, 400):
        batches = np.split(windows, len(windows) // size)
        ours = cpu_seconds(lambda b=batches: [decompose(x) for x in b]) / len(windows)
        print(
            f"{size:3} windows a call: {ours * 1e3:.2f} ms a window, "
            f"{theirs / ours:.0f} and {fixed / ours:.0f} times faster"
        )
    run = simulate(replace(Scenario(), signature="healthy", readings=7000))
    for size in (1, 10, 100, 1000):
        channel = ChargeTimeChannel("joint")
        freeze = cpu_seconds(lambda c=channel: c.feed(run.times[:2000], run.values[:2000]))
        cuts = [slice(first, first + size) for first in range(2000, 7000, size)]
        spent = cpu_seconds(
            lambda c=channel, s=cuts: [c.feed(run.times[i], run.values[i]) for i in s]
        )
        print(f"{size:4} readings a call: {5000 / spent:6.0f} readings a CPU second")
    print(f"Freezing a baseline: {freeze:.2f} s. Saved parts, bytes:", end=" ")
    print({name: len(part) for name, part in channel.save().items()})


def joints(count=5, readings=10_000):
    """`solderlife run` with paired channels, one reading a message, against a real Mosquitto."""
    from service import await_samples, cpu_s, native, proc, rig

    tables = (
        '[[channel]]\nname = "t{1}"\ntopic = "t/+"\n[[channel]]\nname = "rc{1}"\ntopic = "rc/+"\n'
        'kind = "charge-time"\ntemperature_channel = "t{1}"\n'
    )
    celsius = np.round(45 + 25 * np.sin(np.arange(readings) / 100), 2)
    streams = []
    for number in range(count):
        run = simulate(Scenario(signature="healthy", readings=readings), number, celsius)
        streams.append(native(run.times, celsius, f"t/{number}"))
        streams.append(native(run.times, run.values, f"rc/{number}"))
    with rig(tables) as (broker, agent), broker.client("out/+/state") as client:
        began = cpu_s(agent.start())
        broker.flood([message for moment in zip(*streams, strict=True) for message in moment])
        await_samples(client, 2 * count, readings)
        print(
            f"{count} joints: {count * readings / (cpu_s(agent) - began):,.0f} readings, and as "
            f"many temperatures, a CPU second; peak {proc(agent, 'status', 'VmHWM') / 1024:.1f} MiB"
        )
