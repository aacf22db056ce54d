"""The streams and the config behind the stored files in tests/agent/formats."""

import numpy as np

START, STEP_S = 1_767_225_600.0, 300.0
CONFIG = """
[[channel]]
name = "board"
topic = "in/board"

[[channel]]
name = "learnt"
topic = "in/rc"
kind = "charge-time"
temperature_channel = "board"
baseline_periods = 60

[[channel]]
name = "loaded"
topic = "in/rc"
kind = "charge-time"
temperature_channel = "board"
baseline_file = "baseline.json"
stage_calibration = "stages.json"
"""


def streams(first, end):
    """Times, °C and timer ticks of a joint that cracks at sample 1,000 and fails at 2,200.

    The noise is plain arithmetic, so that no library's generator can change it.
    """
    numbers = np.arange(first, end)
    celsius = np.round(50 + 25 * np.sin(numbers / 20) + 4 * np.sin(numbers / 3), 2)
    noise = np.array([pow(n + 7, 5, 1_000_003) % 21 - 10 for n in numbers.tolist()])
    crack = 0.1 * np.maximum(numbers - 1000, 0) + 5000 * (numbers >= 2200)
    return START + STEP_S * numbers, celsius, np.round(5000 + 2 * celsius + noise + crack)
