"""A simulated Pico W for deploy/pico_sender.py: PIO cycle by cycle, on pins with an RC circuit."""

import math
import time
from collections import defaultdict
from functools import partial
from pathlib import Path
from types import FunctionType, SimpleNamespace

SENDER = Path(__file__).parents[2] / "deploy" / "pico_sender.py"
SUPPLY_V, CAPACITOR_F, RESISTOR_OHM, DRIVER_OHM = 3.3, 100e-9, 330.0, 30.0
_OPERANDS = ["x", "y", "osr", "isr", "pins", "pindirs", "pin", "x_dec", "y_dec"]


class Unplugged(BaseException):
    """Ends the sender's endless loop."""


class Circuit:
    """Each drive pin reaches the one capacitor through its own resistance."""

    def __init__(self):
        self.ohms = defaultdict(lambda: RESISTOR_OHM + DRIVER_OHM)
        self.driven = {}
        self.volts = self.peak_a = 0.0
        self.threshold_v = SUPPLY_V / 2

    def wait(self, seconds):
        if siemens := sum(1 / self.ohms[pin] for pin in self.driven):
            goal = sum(SUPPLY_V * high / self.ohms[pin] for pin, high in self.driven.items())
            self.peak_a = max(self.peak_a, abs(goal - self.volts * siemens))
            share = -math.expm1(-seconds * siemens / CAPACITOR_F)
            self.volts += (goal / siemens - self.volts) * share


def assemble(function):
    """Runs the body with the assembler's names, as `rp2.asm_pio` does."""
    program, labels = [], {}
    names = {name: name for name in _OPERANDS}
    for op in ("pull", "push", "mov", "set", "jmp"):
        names[op] = lambda *operands, op=op: program.append((op, *operands))
    names["label"] = lambda name: labels.update({name: len(program)})
    FunctionType(function.__code__, names)()
    return program, labels


class StateMachine:
    def __init__(self, circuit, program, freq, set_base):
        self.circuit, (self.program, self.labels) = circuit, program
        self.cycle_s, self.pin, self.running = 1 / freq, set_base, False

    def active(self, on):
        self.running = on

    def put(self, word):
        self.word = word

    def get(self):
        assert self.running
        circuit, state, at = self.circuit, defaultdict(int), 0
        while (line := self.program[at])[0] != "push":
            cycles, following = 1, at + 1
            match line:
                case ("pull",):
                    state["osr"] = self.word
                case ("mov", to, source):
                    state[to] = state[source]
                case ("set", to, value):
                    state[to] = value
                    circuit.driven.pop(self.pin, None)
                    if state["pindirs"]:
                        circuit.driven[self.pin] = state["pins"]
                case ("jmp", "pin", label):
                    if circuit.volts > circuit.threshold_v:
                        following = self.labels[label]
                case ("jmp", test, label) if self.labels[label] == at:  # a delay, in one step
                    cycles, state[test[0]] = state[test[0]] + 1, 2**32 - 1
                case ("jmp", test, label):
                    if state[test[0]]:
                        following = self.labels[label]
                    state[test[0]] = (state[test[0]] - 1) % 2**32
            circuit.wait(cycles * self.cycle_s)
            at = following
        return state["isr"]


class Pico:
    """The modules that the sender imports. `failures` is how many messages get no answer.

    `now` is the true time. The board's clock gains `drift` seconds a second until NTP sets it.
    """

    def __init__(self, epoch_year=1970):
        self.circuit, self.sent, self.registers = Circuit(), [], defaultdict(int)
        self.now, self.failures, self.sent_before_failing = 1_767_225_600, 0, 0
        self.drift, self.ahead_s, self.ntp_answers = 0.0, 0.0, lambda: True
        self.timeout_s, self.open_sockets, self.sleep_factor = None, 0, 1
        epoch_s = 946_684_800 * (epoch_year == 2000)
        wifi = SimpleNamespace(active=lambda on: None, isconnected=lambda: True)
        sock = SimpleNamespace(settimeout=partial(setattr, self, "timeout_s"), close=self._close)
        client = SimpleNamespace(connect=self._connect, publish=self._publish, sock=sock)
        pin = type("Pin", (), {"IN": 0, "__new__": lambda _, number, mode, pull: number})
        self._modules = {
            "time": SimpleNamespace(
                time=lambda: round(self.now + self.ahead_s) - epoch_s,
                gmtime=lambda seconds: time.gmtime(seconds + epoch_s),
                sleep=self._sleep,
            ),
            "machine": SimpleNamespace(Pin=pin, mem32=self.registers),
            "network": SimpleNamespace(STA_IF=0, WLAN=lambda _: wifi),
            "ntptime": SimpleNamespace(settime=self._set_clock),
            "umqtt.simple": SimpleNamespace(MQTTClient=lambda *_, **__: client),
            "rp2": SimpleNamespace(
                PIO=SimpleNamespace(IN_LOW=0),
                asm_pio=lambda set_init: assemble,
                StateMachine=lambda _, program, freq, set_base, jmp_pin: StateMachine(
                    self.circuit, program, freq, set_base
                ),
            ),
        }

    def run(self, joint_ohms):
        """Run the sender as main.py, for one reading at each of these resistances of the joint."""
        self._ohms = iter(joint_ohms)
        self._next()

        def load(name, *rest):
            return self._modules.get(name) or __import__(name, *rest)

        names = {"__name__": "__main__", "__builtins__": __builtins__ | {"__import__": load}}
        try:
            exec(compile(SENDER.read_text(), str(SENDER), "exec"), names)
        except Unplugged:
            return self.sent

    def _next(self):
        if (ohms := next(self._ohms, None)) is None:
            raise Unplugged
        self.circuit.ohms[2] = RESISTOR_OHM + DRIVER_OHM + ohms

    def _set_clock(self):
        if not self.ntp_answers():
            raise OSError("timed out")
        self.ahead_s = 0.0

    def _connect(self, timeout=None):
        self.timeout_s, self.open_sockets = timeout, self.open_sockets + 1

    def _close(self):
        self.open_sockets -= 1

    def _publish(self, topic, payload, qos):
        """As in umqtt.simple, reading an answer makes the socket block without a limit."""
        if self.failures and len(self.sent) >= self.sent_before_failing:
            self.failures -= 1
            if self.timeout_s is None:
                raise Unplugged  # it would wait for ever
            raise OSError("timed out")
        self.timeout_s = None
        self.sent.append((topic, payload, qos))

    def _sleep(self, seconds):
        seconds *= self.sleep_factor
        self.now, self.ahead_s = self.now + seconds, self.ahead_s + self.drift * seconds
        self._next()
