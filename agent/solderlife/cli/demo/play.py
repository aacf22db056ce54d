"""Feeds the generated mission to the agent, and collects what the agent publishes in return."""

import time
from collections.abc import Callable

import msgspec
import numpy as np

from solderlife.cli.commissioning.messages import native_payload
from solderlife.cli.commissioning.probe import ProbeConnection, Received
from solderlife.cli.demo.rig import CHARGE_TIME_TOPIC, TEMPERATURE_TOPIC, Rig
from solderlife.cli.demo.tram import START_TIME, STEP_S, STEPS_A_DAY, tram_mission
from solderlife.core.errors import SolderlifeError
from solderlife.core.series import DAY_S, YEAR_S, Floats
from solderlife.life.charge_time.generator import Scenario, simulate
from solderlife.life.summary import AnySummary, ChargeTimeSummary, Summary, TemperatureSummary
from solderlife.monitoring.alarms import Alarm
from solderlife.views.words import seconds_of

DAYS = 1834  # five years, in whole messages
#: The test joint is read every 5 hours, so that its readings meet every time of day.
STEPS_A_READING = 30
DAYS_A_MESSAGE = 7
#: The sender waits when it is this far ahead of the agent's published state.
LEAD_S = 3 * YEAR_S
PATIENCE_S = 120.0
FRAME_S = 0.1


class Play:
    """Every figure in `board`, `watched` and `alarms` came from the agent, over MQTT."""

    def __init__(self, rig: Rig) -> None:
        self.address = rig.config.mqtt.address
        self.times, self.temperatures_c = tram_mission(DAYS)
        at_readings_c = self.temperatures_c[::STEPS_A_READING]
        scenario = Scenario(
            readings=len(at_readings_c), start_time=START_TIME, interval_s=STEPS_A_READING * STEP_S
        )
        self.joint = simulate(scenario, seed=1, temperatures_c=at_readings_c)
        self.board: TemperatureSummary | None = None
        self.watched: ChargeTimeSummary | None = None
        #: Each with the name of its channel.
        self.alarms: list[tuple[str, Alarm]] = []
        self._rig = rig
        self._online = False

    @property
    def now(self) -> float:
        """How far the agent has come in the mission."""
        return _reached(self.board)

    def run(self, seconds: float, show: Callable[["Play"], None]) -> None:
        """Takes about this long, or longer where the agent cannot keep up."""
        config = self._rig.config
        with ProbeConnection(config.mqtt, self._take) as probe:

            def wait(condition: Callable[[], object]) -> None:
                deadline = time.monotonic() + PATIENCE_S + seconds
                while not probe.listen(FRAME_S, condition):
                    self._rig.check()
                    show(self)
                    if time.monotonic() > deadline:
                        raise SolderlifeError("the demo's agent does not answer")
                show(self)

            probe.subscribe([f"{config.mqtt.prefix}/#"])
            wait(lambda: self._online)
            began = time.monotonic()
            for day in range(0, DAYS, DAYS_A_MESSAGE):
                start, due = START_TIME + day * DAY_S, began + seconds * day / DAYS
                wait(lambda: time.monotonic() >= due and start - self.now <= LEAD_S)  # noqa: B023
                probe.send(TEMPERATURE_TOPIC, _payload(self.times, self.temperatures_c, start))
                probe.send(CHARGE_TIME_TOPIC, _payload(self.joint.times, self.joint.values, start))
            wait(self._complete)
            probe.listen(FRAME_S)  # an alarm may follow its state
            show(self)

    def recent_c(self, days: int) -> Floats:
        end = int(np.searchsorted(self.times, self.now, "right"))
        return self.temperatures_c[max(0, end - days * STEPS_A_DAY) : end]

    def _complete(self) -> bool:
        return bool(self.now >= self.times[-1] and _reached(self.watched) >= self.joint.times[-1])

    def _take(self, message: Received) -> None:
        if message.topic.endswith("/status"):
            self._online = message.payload == b"online"
        elif message.topic.endswith("/state") and message.payload:
            state = msgspec.json.decode(message.payload, type=AnySummary)
            if isinstance(state, TemperatureSummary):
                self.board = state
            else:
                self.watched = state
        elif message.topic.endswith("/alarm") and message.payload:
            alarm = message.topic.split("/")[-2], msgspec.json.decode(message.payload, type=Alarm)
            if alarm[1].level != "ok" and alarm not in self.alarms:
                self.alarms.append(alarm)


def _reached(state: Summary | None) -> float:
    return seconds_of(state.last_time) if state and state.last_time else START_TIME


def _payload(times: Floats, values: Floats, start: float) -> bytes:
    first, end = np.searchsorted(times, [start, start + DAYS_A_MESSAGE * DAY_S])
    return native_payload(times[first:end], values[first:end])
