"""A sensor's temperature path, cut into half-cycles once for all the joints that follow it."""

import msgspec

from solderlife.core.series import Floats
from solderlife.life.screen import TemperatureScreen
from solderlife.life.screen.flatline import Flatline
from solderlife.life.temperature.cycles.half_cycles import Cut, HalfCycleCounter


class TemperaturePath(msgspec.Struct):
    """The part of a channel's state that moves with every sample. It knows of no model."""

    screen: TemperatureScreen = msgspec.field(default_factory=TemperatureScreen)
    counter: HalfCycleCounter = msgspec.field(default_factory=HalfCycleCounter, name="cutter")
    min_c: float | None = None
    max_c: float | None = None
    flatline: Flatline = msgspec.field(default_factory=Flatline)

    def cut(self, times: Floats, celsius: Floats, gate_k: float) -> Cut:
        """Take at least one sample that has passed the screen."""
        low, high = float(celsius.min()), float(celsius.max())
        self.min_c = low if self.min_c is None else min(self.min_c, low)
        self.max_c = high if self.max_c is None else max(self.max_c, high)
        return self.counter.feed(times, celsius, gate_k)
