"""Whether a series' first readings can be temperatures of a board, and what to ask if not."""

import re

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.inputs.names import quoted
from solderlife.life.screen.values import HIGHEST_C

NOISE_WORDS = "jump by hundreds of degrees, as those of a faulty or open sensor do"

_TOO_HOT_C = 200  # solder melts at about 220 °C, so no board idles above this
_TOO_COLD_K = 150
_FAULT_BAND = (600, 3000)  # probes report faults as 999 and 1023.75
_MILLIDEGREES = (3000, 200_000)
_LEAP_K = 100
_SCALED = re.compile(
    r"(?<![\d.,±])0[.,]0?1 ?(°|deg)|(?<![a-z\d])[x×*] ?100?(?![\d.])|1/100? ?(°|deg)|tenths", re.I
)


def check_readings(
    series: str, header: str, unit: str | None, values: Floats
) -> tuple[str, str] | None:
    """Raise where the readings do not fit `unit`, or °C. Return a unit that they prove, and why."""
    real = values[(values < _FAULT_BAND[0]) | (values > _FAULT_BAND[1])]
    low, middle = np.quantile(real, [0.1, 0.5]) if len(real) else (0.0, 0.0)
    subject = f"the readings of {quoted(series)}"
    if unit == "K" and len(real) and middle < _TOO_COLD_K:
        raise InputError(
            f"{subject} lie around {middle:g}, too cold for kelvin; K may be the type of "
            "thermocouple. Give --unit C or F"
        )
    whole = not (real % 1).any()
    if whole and _SCALED.search(header):
        raise InputError(
            f"{quoted(series)} seems to count tenths or hundredths of a degree. Give --scale 0.1 "
            "or 0.01; or --scale 1, if it is in degrees already"
        )
    if unit not in (None, "C"):
        return None
    scaled = ", or --scale 0.1 if they are tenths" if whole else ""
    if not unit:
        if whole and _MILLIDEGREES[0] < middle < _MILLIDEGREES[1] and middle not in (9999, 65_535):
            if not 60_000 < middle < 65_536 or (real % 10 == 0).all() or not _wraps(real):
                return "mC", f"since whole numbers around {middle:g} are how Linux reports them"
            raise InputError(f"{subject} wrap round at 65,536. Give --signed, and their --scale")
        if low > _TOO_HOT_C and low != middle:
            raise InputError(
                f"{subject} lie around {middle:g} and no unit is stated: that may be kelvin or "
                f"°F. Give --unit K or F{scaled}"
            )
    # Screening would drop the hot readings and count the rest. A fault code is a single value.
    hot = real[(real > _TOO_HOT_C) & (real < _FAULT_BAND[0])]
    if 10 * (hot > HIGHEST_C).sum() > len(real) and len(set(hot.tolist())) > 2:
        raise InputError(
            f"{subject} often pass {HIGHEST_C:g}. In °C, the solder would have "
            f"melted. Give --unit F or K if that is their unit{scaled}"
        )
    return None


def _wraps(values: Floats) -> bool:
    """Whether numbers just below 2**16 pass straight into those just above zero."""
    return bool(values.max() < 65_536 and (np.abs(np.diff(values)) > 60_000).any())


def is_noise(celsius: Floats) -> bool:
    """Whether impossible readings are scattered, and leap up and down. No unit mends that."""
    celsius = celsius[celsius < _FAULT_BAND[1]]
    hot = celsius > HIGHEST_C
    if len(set(celsius[hot].tolist())) < 5:
        return False
    steps = np.diff(celsius)[hot[1:] | hot[:-1]]
    turns = np.mean(steps[1:] * steps[:-1] < 0)
    spread = np.ptp(np.quantile(celsius[hot], [0.25, 0.75]))
    return bool(turns > 0.5 and min(np.median(np.abs(steps)), spread) > _LEAP_K)


def refuse_noise(series: str, celsius: Floats) -> None:
    if 10 * (celsius > HIGHEST_C).sum() > len(celsius) and is_noise(celsius):
        raise InputError(
            f"the readings of {quoted(series)} {NOISE_WORDS}. Check the probe and its wiring, and "
            "cut the log where the fault begins"
        )
