"""How near `import` and a running agent come to one `replay` of the same samples.

    python benchmarks/importing.py [FOLDER_OF_REAL_LOGS]

Each real log is cut at several places. One part goes through Mosquitto and the rest is imported.
"""

import itertools
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import solderlife
from solderlife.cli.commissioning.messages import native_payload
from solderlife.inputs.logs import LogOptions, open_log
from solderlife.monitoring.config import load_config
from solderlife.service.importing import import_log
from support import third_party
from support.broker import Broker, wait_for
from support.service import Service
from support.temperatures import write_csv

LOGS = [
    ("nab_machine_temperature.csv", None),
    ("nrel_pv_inverter_serf_west.csv", "inveter_temp__784"),
    ("nrel_pv_inverter_serf_west.csv", "module_temp_1__781"),
    ("tmy3_greensboro_year.CSV", None),
    ("skab_pump_motor.csv", None),
    ("hobo_fahrenheit.csv", None),
    ("ibutton_ds1921g.csv", None),
    ("grafana_export_probes.csv", "Probe-1"),
]
CUTS = (0.1, 0.3, 0.5, 0.7, 0.9)
BOARD = """format_version = 1
name = "board"
thickness_mm = 1.6
[[part]]
ref = "R1"
package = "R_2512_6332Metric"
gain = 1.3
[[part]]
ref = "U1"
package = "QFN-32-1EP_5x5mm_P0.5mm_EP3.1x3.1mm"
offset_k = 12
"""
TABLES = """[[channel]]
name = "model-{1}"
topic = "model/+"
[[channel]]
name = "board-{1}"
topic = "board/+"
board = "board.toml"
"""
#: For a cut: the shares of the log that are sent first, then imported, then sent.
CASES = {
    "new channel": lambda cut: ([], [(0, cut)], [(cut, 1)]),
    "channel that had begun": lambda cut: ([(cut, 1)], [(0, cut + 0.05)], []),
    "the same, and it goes on": lambda cut: ([(cut, cut + 0.05)], [(0, cut)], [(cut + 0.05, 1)]),
    "an outage filled": lambda cut: ([(0, cut - 0.05), (cut + 0.08, 1)], [(0, 1)], []),
    "three logs out of order": lambda cut: (
        [(cut, 1)], [(cut / 3, cut * 2 / 3), (0, cut / 3), (cut * 2 / 3, cut)], [],
    ),
}  # fmt: skip


def read(path, column):
    with open_log(path, LogOptions(column=column)) as log:
        times, values = map(np.concatenate, zip(*(batch[1:] for batch in log), strict=True))
    kept = np.isfinite(values) & np.append(True, times[1:] > np.maximum.accumulate(times)[:-1])
    return times[kept], values[kept]


def share_of(samples, start, end):
    return [column[round(start * len(column)) : round(end * len(column))] for column in samples]


def send(service, broker, runs, step):
    """Send each run's parts of this step, and wait until the agent has stored them all."""
    messages = [
        (topic, native_payload(times[at : at + 1000], values[at : at + 1000]))
        for topic, (samples, steps, *_) in runs.items()
        for times, values in (share_of(samples, *span) for span in steps[step])
        for at in range(0, len(times), 1000)
    ]
    with broker.client() as client:
        client.send_all([*messages, (f"model/end{step}", '{"value": 20, "time": 1e9}')])
    wait_for(lambda: f"model-end{step}" in service.status(), every=0.5)


def measure(folder, samples, label):
    """A row for each case, cut and kind of channel. They all run side by side in one agent."""
    (folder / "board.toml").write_text(BOARD)
    runs, said = {}, defaultdict(float)
    for kind, board in ("model", None), ("board", folder / "board.toml"):
        (whole,) = solderlife.replay(write_csv(folder / "log.csv", *samples), board=board)
        for (case, steps), cut in itertools.product(CASES.items(), CUTS):
            runs[f"{kind}/{len(runs)}"] = samples, steps(cut), whole, case, f"{kind}, cut at {cut}"
    with Broker(folder) as broker, Service(folder, broker.port, TABLES) as service:
        config = load_config(service.start().config)
        send(service, broker, runs, 0)
        service.stop()  # which saves, so that only the thinned plots are left of the samples
        service.start()
        for topic, (_, steps, *_) in runs.items():
            for span in steps[1]:
                path = write_csv(folder / "log.csv", *share_of(samples, *span))
                with open_log(path, LogOptions(time_unit="s", unit="C", start="1970-01-01")) as log:
                    said[topic] += import_log(config, topic.replace("/", "-"), log).join_error
        send(service, broker, runs, 2)
        service.stop()
        status = service.status()
    for topic, (_, _, whole, case, where) in runs.items():
        found = status[topic.replace("/", "-")]
        days = [each["rul_days"] and each["rul_days"]["p50"] for each in (found, whole)]
        life = abs(days[0] / days[1] - 1) if all(days) else float(any(days))
        error = abs(found["damage"] / whole["damage"] - 1)
        short = found["samples"] != whole["samples"]
        yield (
            case,
            error,
            life,
            error > said[topic] + 1e-6 and not short,
            short,
            f"{label}, {where}",
        )


def main(data):
    rows = []
    for file, column in LOGS:
        with tempfile.TemporaryDirectory() as folder:
            rows += measure(Path(folder), read(data / file, column), file)
    print("case: runs; error of the damage, median and worst; worst of the median life")
    for case in CASES:
        own = [row[1:] for row in rows if row[0] == case]
        errors, lives, beyond, short, _ = zip(*own, strict=True)
        print(
            f"{case}: {len(own)}; {np.median(errors):.2%} and {max(errors):.2%} ({max(own)[-1]}); "
            f"{max(lives):.1%}. {errors.count(0)} are equal to the last bit, {sum(short)} lack "
            f"samples, and {sum(beyond)} others are further off than `import` said"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else third_party.DATA / "temperature")
