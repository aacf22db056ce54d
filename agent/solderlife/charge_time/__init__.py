"""RC charging times to a PCMD health index and a degradation stage."""

from solderlife.charge_time.baseline import Baseline
from solderlife.charge_time.channel import STAGES, ChargeTimeChannel
from solderlife.charge_time.files import read_baseline, read_calibration, write_baseline
from solderlife.charge_time.joint import join
from solderlife.charge_time.learning import fit_baseline

__all__ = [
    "STAGES",
    "Baseline",
    "ChargeTimeChannel",
    "fit_baseline",
    "join",
    "read_baseline",
    "read_calibration",
    "write_baseline",
]
