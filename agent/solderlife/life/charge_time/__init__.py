"""RC charging times to a PCMD health index and a degradation stage.

pairing (temperature, reference) → features → health (baseline, drift, PCMD) → stages → channel
"""

from solderlife.life.charge_time.channel import ChargeTimeChannel
from solderlife.life.charge_time.files import read_baseline, read_calibration, write_baseline
from solderlife.life.charge_time.health.baseline import Baseline
from solderlife.life.summary import STAGES

__all__ = [
    "STAGES", "Baseline", "ChargeTimeChannel", "read_baseline", "read_calibration", "write_baseline"
]  # fmt: skip
