"""One request of the `stages` command: where the constants come from, and what they predict."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec

from solderlife.core.errors import InputError
from solderlife.life.charge_time.files import read_all_modes, write_calibration
from solderlife.life.charge_time.stages.stage_law import Mode, ModeLaw, StageCalibration
from solderlife_training.evidence.crack_stages.fit import Accuracy, refit
from solderlife_training.evidence.crack_stages.paper import LAWS, both_cracks
from solderlife_training.evidence.crack_stages.specimens import STRAIN_NAMES, Specimen, positive

TIME_UNITS_S = {"s": 1.0, "min": 60.0, "h": 3600.0, "d": 86_400.0}
#: A prediction this far outside the specimens' strains is an extrapolation: t_m then doubles.
_BEYOND = 1.09
#: A calibration keeps only its typical strains. This far from them, t_m differs thirtyfold.
_FAR = 1.5


@dataclass
class Study:
    """The laws in use. `source` is `paper`, `table` or `calibration`."""

    source: str
    laws: dict[Mode, ModeLaw]
    time_unit: str | None = None
    accuracy: dict[Mode, Accuracy] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    specimens: list[Specimen] = field(default_factory=list)
    prediction: dict[str, Any] | None = None

    def predict(self, mode: Mode | None, given: list[float | None]) -> None:
        """`given` has the four strains of `STRAIN_NAMES`. They become the mode's own."""
        if mode is None and len(self.laws) > 1:
            raise InputError(f"name the failure mode with --mode: {', '.join(self.laws)}")
        mode = mode or next(iter(self.laws))
        law = self._law(mode)
        flags = [f"--{name.replace('_', '-')}" for pair in STRAIN_NAMES for name in pair]
        count = 2 * len(law.cracks)
        if any(value is not None for value in given[count:]):
            raise InputError(f"{mode} has one crack; give its strains as {flags[0]} and {flags[1]}")
        values = [positive(*pair) for pair in zip(flags[:count], given, strict=False)]
        if self.source == "calibration":
            typical = [x for crack in law.cracks for x in (crack.strain, crack.strain_amplitude)]
            self.warnings += [
                f"{flag} {value:g} is far from the calibration's {usual:.3g}; check its scale, "
                "and that your tests reached it."
                for flag, value, usual in zip(flags, values, typical, strict=False)
                if not usual / _FAR <= value <= usual * _FAR
            ]
        self.laws[mode] = law.at(list(zip(values[::2], values[1::2], strict=True)))
        t_m, t_n = self.laws[mode].times()
        self.prediction = {"mode": mode, "t_m": t_m, "t_k": t_n - t_m, "t_n": t_n}
        if self.source == "paper":
            self.laws = {mode: self.laws[mode]}
        seen = [sum(s.strains, ()) for s in self.specimens if s.mode == mode]
        for flag, value, column in zip(flags, values, zip(*seen, strict=True), strict=False):
            if not min(column) / _BEYOND <= value <= max(column) * _BEYOND:
                self.warnings.append(
                    f"{flag} {value:g} is outside the table's {min(column):g} to {max(column):g}."
                )

    def save(self, path: Path) -> None:
        if self.time_unit is None:
            raise InputError("the agent needs the unit of time: give --time-unit s, min, h or d")
        calibration = StageCalibration(TIME_UNITS_S[self.time_unit], self.laws)
        try:
            msgspec.convert(msgspec.to_builtins(calibration), StageCalibration)
        except msgspec.ValidationError as error:
            raise InputError(f"the constants are out of range; check the units: {error}") from None
        write_calibration(path, calibration)

    def describe(self) -> dict[str, Any]:
        modes = {
            mode: msgspec.to_builtins(law)
            | {"errors": self.accuracy[mode]._asdict() if mode in self.accuracy else None}
            for mode, law in self.laws.items()
        }
        return {
            "source": self.source,
            "time_unit": self.time_unit,
            "modes": modes,
            "prediction": self.prediction,
            "warnings": self.warnings,
        }

    def _law(self, mode: Mode) -> ModeLaw:
        if mode in self.laws:
            return self.laws[mode]
        if mode == "FM2" and len(self.laws) == 2:
            return both_cracks(self.laws["FM1"].cracks[0], self.laws["FM3"].cracks[0])
        raise InputError(f"the {self.source} has no {mode} joints, only {', '.join(self.laws)}")


def from_paper(time_unit: str | None) -> Study:
    warning = (
        "These are the paper's constants, from one rig. It states neither the unit of time nor the "
        "scale of strain: refit them from your own table before you rely on a time."
    )
    return Study("paper", dict(LAWS), time_unit, warnings=[warning])


def from_specimens(specimens: list[Specimen], time_unit: str | None) -> Study:
    fit = refit(specimens)
    return Study("table", fit.laws, time_unit, fit.accuracy, fit.warnings, specimens)


def from_calibration(path: Path, time_unit: str | None) -> Study:
    calibration = read_all_modes(path)
    unit = next((name for name, s in TIME_UNITS_S.items() if s == calibration.time_unit_s), None)
    if time_unit not in (None, unit):
        raise InputError(f"{path} was not fitted in {time_unit}; leave --time-unit out")
    if any(len(law.cracks) != len(LAWS[mode].cracks) for mode, law in calibration.modes.items()):
        raise InputError(f"{path} is damaged: FM2 has two cracks, and the other modes one")
    return Study("calibration", dict(calibration.modes), unit)
