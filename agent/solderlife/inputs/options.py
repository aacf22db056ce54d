"""The options of `replay`, `plan` and the Python API, and the channel's config that they make.

Each field is both the flag and the keyword of its name. A list's flag is in the singular.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace

from solderlife.core.errors import InputError
from solderlife.core.flags import flag
from solderlife.inputs.logs.options import LogOptions
from solderlife.life.temperature import DEFAULT_MODEL
from solderlife.monitoring.config.schema import ChannelConfig

if TYPE_CHECKING:
    from solderlife.life.parts.board import Board

BOARD_HELP = "A board.toml, or a design file; see `solderlife board`."
#: The defaults of a plan: its `--cycle`, and its `--reliability` and `--confidence`.
USUAL_CYCLE, USUAL_SHARE = "-40,125,33,30", 0.9


@dataclass(frozen=True, kw_only=True)
class BoardOptions:
    """The parts, and how their temperature is taken from the log."""

    board: Path | None = flag(None, "FILE", BOARD_HELP)
    offset: float = flag(0.0, "K", "With --board: its parts run so much hotter than logged.")
    gain: float = flag(
        1.0, "G", "With --board: scales the swings about 25 C. For a load, use [[heat]]."
    )
    gate: float = flag(1.0, "K", "Ignore reversals up to this size; models cover 0.5 to 5.")
    keep_spikes: bool = flag(False, None, "Believe jumps that look like sensor faults.")
    ignore_values: list[float] | None = flag(
        None, "VALUE", "What the device sends when it has no reading, such as 0. May be repeated."
    )

    def read_board(self) -> "Board | None":
        """Without a board, no code for boards is loaded."""
        if self.board is None:
            if (self.offset, self.gain) != (0, 1):
                raise InputError("--offset and --gain need --board")
            return None
        if not -100 <= self.offset <= 150:
            raise InputError(f"--offset must be from -100 to 150 K, not {self.offset:g}")
        if not 0 < self.gain <= 10:
            raise InputError(f"--gain must be above 0 and at most 10, not {self.gain:g}")
        from solderlife.inputs.boards import read_board

        return read_board(self.board).heated(self.offset, self.gain)


@dataclass(frozen=True, kw_only=True)
class ModelOptions(BoardOptions):
    """All that `plan` takes, since it counts from a new board."""

    model: str = flag(
        DEFAULT_MODEL, "NAME_OR_FOLDER", "The joint's model; see `solderlife models`."
    )
    gap_seconds: float | None = flag(
        None, "SECONDS", "A longer silence is a gap. Default: five intervals."
    )

    def config(self) -> ChannelConfig:
        if self.board and self.model != DEFAULT_MODEL:
            raise InputError("give --model or --board, not both; a board names its parts' models")
        config = ChannelConfig("", "", model=self.model, gap_seconds=self.gap_seconds)
        ignored = tuple(self.ignore_values or ())
        return replace(config, gate_k=self.gate, spikes=not self.keep_spikes, ignore_values=ignored)


@dataclass(frozen=True, kw_only=True)
class CompareOptions(ModelOptions):
    """`compare` takes its boards as arguments, so these two are no flags."""

    board: Path | None = None
    model: str = DEFAULT_MODEL


@dataclass(frozen=True, kw_only=True)
class TemperatureOptions(ModelOptions):
    """All that a `Monitor` takes."""

    initial_damage: float = flag(0.0, "SHARE", "Life used before, 0 to 1.")
    horizon_days: float = flag(365, "DAYS", "For the chance of failure.")

    def config(self) -> ChannelConfig:
        config = super().config()
        return replace(config, initial_damage=self.initial_damage, horizon_days=self.horizon_days)


def _charge(metavar: str, meaning: str) -> Any:
    return flag(None, metavar, f"For charge-time: {meaning}")


@dataclass(frozen=True, kw_only=True)
class ReplayOptions(TemperatureOptions, LogOptions):
    kind: str = flag("temperature", "temperature|charge-time", "What the log holds.")
    half_cycles: Path | None = flag(None, "OUT.csv", "Write a row for each closed half-cycle.")
    report: Path | None = flag(None, "OUT.html", "Write a report with pictures.")
    temperature_column: str | None = _charge("NAME", "the joint's temperature.")
    reference_column: str | None = _charge("NAME", "a reference circuit, to cancel drift.")
    part: str | None = _charge("REF", "the part of --board that it watches.")
    crack_share: float | None = _charge("SHARE", "of life, when a crack shows. Default: 0.95.")
    baseline_periods: int | None = _charge(
        "N", "periods of 10 readings to learn from. Default: 200."
    )
    baseline: Path | None = _charge("FILE", "use this healthy baseline.")
    save_baseline: Path | None = _charge("FILE", "write the baseline learnt.")
    timeout: float | None = _charge("VALUE", "readings from here up are opens.")
    failure_rise: float | None = _charge("SHARE", "the rise that counts as failure. Default: 0.5.")
    stage_calibration: Path | None = _charge(
        "FILE", "from `solderlife-train stages`, to forecast failure."
    )
    failure_mode: str | None = _charge("FM1|FM2|FM3", "the calibration's mode.")

    def __post_init__(self) -> None:
        super().__post_init__()
        for_charge_time = (
            self.part, self.crack_share, self.baseline_periods, self.baseline, self.save_baseline,
            self.timeout, self.failure_rise, self.stage_calibration, self.failure_mode,
        )  # fmt: skip
        if self.kind == "temperature":
            if any(option is not None for option in for_charge_time):
                raise InputError(
                    "the flags marked 'For charge-time' in --help need --kind charge-time"
                )
        elif not self.temperature_column and (self.half_cycles or self.board or self.ignore_values):
            other = "--board" if self.board else "--ignore-value"
            name = "--half-cycles" if self.half_cycles else other
            raise InputError(f"{name} needs a temperature: name it by --temperature-column")
        if self.failure_mode and not self.stage_calibration:
            raise InputError("--failure-mode needs --stage-calibration")
        if not self.temperature_column and (self.part, self.crack_share) != (None, None):
            name = "crack share" if self.part is None else "part"
            raise InputError(f"the {name} is of no use without a temperature column")

    def config(self) -> ChannelConfig:
        config, periods, rise = super().config(), self.baseline_periods, self.failure_rise
        return replace(
            config,
            temperature_channel=self.temperature_column or None,
            reference_channel=self.reference_column,
            part=self.part,
            crack_share=self.crack_share,
            baseline_periods=config.baseline_periods if periods is None else periods,
            baseline_file=self.baseline,
            timeout=self.timeout,
            failure_rise=config.failure_rise if rise is None else rise,
            stage_calibration=self.stage_calibration,
            failure_mode=self.failure_mode,
        )
