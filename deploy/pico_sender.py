"""MicroPython for a Raspberry Pi Pico W (RP2040): times a joint and its reference, and sends both.

No hardware has run this: it is tested against simulated pins only. The circuit and the channels
are in docs/charge-time-circuit.md. Fill in the settings, install a current umqtt.simple, and copy
this file to the board as main.py.
"""

import json
import time

import machine
import network
import ntptime
import rp2
from umqtt.simple import MQTTClient

WIFI, WIFI_PASSWORD = "plant", ""
BROKER, USER, PASSWORD = "solderlife.local", None, None
TOPIC = "plant/r15/charge"
INTERVAL_S = 60
JOINT_PIN, REFERENCE_PIN, SENSE_PIN = 2, 3, 4
#: The longest wait for the broker, and the time between settings of the clock.
TIMEOUT_S, SET_CLOCK_EVERY_S = 10, 3600

#: Counts of 16 ns until a timeout (2 ms), and cycles of 8 ns for each discharge (1 ms).
LIMIT = 125_000
PADS, DRIVE_12_MA = 0x4001C004, 0x30
#: Some builds count time from the year 2000.
EPOCH_S = 946_684_800 if time.gmtime(0)[0] == 2000 else 0


@rp2.asm_pio(set_init=rp2.PIO.IN_LOW)
def charge():
    pull()
    mov(x, osr)
    mov(y, osr)
    set(pins, 0)
    set(pindirs, 1)
    label("empty")
    jmp(y_dec, "empty")
    set(pins, 1)
    label("count")
    jmp(pin, "full")
    jmp(x_dec, "count")
    label("full")
    set(pins, 0)
    mov(y, osr)
    label("drain")
    jmp(y_dec, "drain")
    set(pindirs, 0)  # let go, so that the other branch has the capacitor to itself
    mov(isr, x)
    push()


def timer(number, drive_pin):
    drive, sense = (machine.Pin(n, machine.Pin.IN, None) for n in (drive_pin, SENSE_PIN))
    state = rp2.StateMachine(number, charge, freq=125_000_000, set_base=drive, jmp_pin=sense)
    machine.mem32[PADS + 4 * drive_pin] |= DRIVE_12_MA
    state.active(1)
    return state


def measure(state):
    state.put(LIMIT)
    left = state.get()
    return LIMIT - left if 0 <= left <= LIMIT else "timeout"


class Clock:
    """Unix time. The board's crystal drifts by seconds a day, so NTP sets it again every hour."""

    def __init__(self):
        self._set_at = None

    def now(self):
        if self._set_at is None or time.time() - self._set_at >= SET_CLOCK_EVERY_S:
            try:
                ntptime.settime()
                self._set_at = time.time()
            except OSError:  # a clock that was set once is good enough until NTP answers again
                if self._set_at is None:
                    raise
        return time.time() + EPOCH_S


def send(clock, joint, reference):
    """Send readings until the network fails or the broker stops answering."""
    wifi = network.WLAN(network.STA_IF)
    wifi.active(True)
    if not wifi.isconnected():
        wifi.connect(WIFI, WIFI_PASSWORD)
        time.sleep(15)
    client = MQTTClient(TOPIC.replace("/", "-"), BROKER, user=USER, password=PASSWORD)
    try:
        client.connect(timeout=TIMEOUT_S)
        while True:
            now = clock.now()
            reading = {"time": now, "reference": measure(reference), "joint": measure(joint)}
            client.sock.settimeout(TIMEOUT_S)  # umqtt.simple removes it after each answer
            client.publish(TOPIC, json.dumps(reading), qos=1)
            time.sleep(INTERVAL_S)
    finally:
        if client.sock:
            client.sock.close()


def main():
    clock, timers = Clock(), (timer(0, JOINT_PIN), timer(1, REFERENCE_PIN))
    while True:
        try:
            send(clock, *timers)
        except Exception as error:  # no network, clock or broker: those readings are not taken
            print("trying again:", repr(error))
            time.sleep(10)


if __name__ == "__main__":
    main()
