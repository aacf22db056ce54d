"""What a user does on the machine, and what befalls it. Each step returns its findings."""

import json
import random
import re
import subprocess
import sys
import time
from pathlib import Path

from support.broker import wait_for
from virtual_machine.guest import PATIENCE_S, Guest
from virtual_machine.sensor import PASSWORD, USER, Sensor, celsius

CONFIG = "/etc/solderlife/solderlife.toml"
AS_AGENT = "sudo -u solderlife solderlife"
#: What docs/service.md lets a cut lose, in seconds: with the agent running, and with it away.
COMMIT_S, AUTOSAVE_S = 30, 60
#: A save takes a while under emulation, and stamps are whole seconds.
SLACK_S = 3
#: The moments of the cuts, in turn. The one at `starting` follows the one before without a pause.
MOMENTS = ("running", "running", "starting", "running", "restarting")

#: The wheels bring their bytecode, which would take the guest many minutes to make.
NO_COMPILING = "printf '[install]\\ncompile = no\\n' >/etc/pip.conf"
#: Its parts name their models. To make them from sizes takes the guest a minute at each start.
BOARD = """name = "inverter"
[[part]]
ref = "R1"
model = "r2512-sac305"
[[part]]
ref = "R2"
model = "r0603-sac305"
offset_k = 15
"""
#: As the comments in deploy/mosquitto.conf say.
OPEN_THE_BROKER = f"""
touch /etc/mosquitto/passwd
mosquitto_passwd -b /etc/mosquitto/passwd {USER} {PASSWORD}
chown mosquitto:mosquitto /etc/mosquitto/passwd
chmod 600 /etc/mosquitto/passwd
sed -i 's/^#\\(listener 1883\\|password_file\\)/\\1/' /etc/mosquitto/conf.d/solderlife.conf
systemctl restart mosquitto
echo {PASSWORD} | install -m 640 -g solderlife /dev/stdin /etc/solderlife/password
"""


def first_commands(page: Path) -> str:
    return re.search(r"```sh\n(.*?)```", page.read_text(), re.S)[1]


def readme(guest: Guest) -> dict:
    """The README's first commands, in a virtual environment, since Debian's pip asks for one."""
    guest.power_on()
    guest.run(
        "apt-get -qq update; DEBIAN_FRONTEND=noninteractive apt-get -qqy install python3-venv"
    )
    output = guest.run(f"""
        {NO_COMPILING}
        cp -r /mnt/new /root/checkout; cd /root/checkout
        python3 -m venv /root/venv; . /root/venv/bin/activate
        export PIP_NO_INDEX=1 PIP_FIND_LINKS=/mnt/wheels PIP_QUIET=1
        {first_commands(guest.folder / "files/new/README.md")}
        test -s report.html""")
    assert "Plan on" in output, output
    return {"machine": guest.run("uname -m; python3 --version; systemctl --version | head -1")}


def install(guest: Guest) -> dict:
    """The script, with a power cut as soon as it is done. Then the rest of the manual's steps."""
    guest.power_on()
    guest.run(_installing("new"))
    _cut_and_check_files(guest)
    sent = _commission(guest)
    found = {"doctor": _doctor(guest, sent), "sent": len(sent)} | _against_replay(guest, sent)
    guest.shut_down()
    return found


def release(guest: Guest) -> dict:
    """The last release, installed by its own script, with some minutes counted."""
    guest.power_on()
    guest.run(_installing("old"))
    sent = _commission(guest)
    guest.shut_down()
    return {"sent": len(sent)}


def upgrade(guest: Guest) -> dict:
    """The sensor goes on sending throughout. The power is cut once the script is done."""
    guest.power_on()
    with Sensor(guest.port, sent := []) as sensor:
        before = _running(sensor)
        versions, already = [guest.run("solderlife --version")], len(sent)
        sensor.sending = True
        guest.run(f"{AS_AGENT} backup /var/lib/solderlife/before.db --config {CONFIG}")
        guest.run(_installing("new"))
        after = sensor.settle()
    _cut_and_check_files(guest)
    versions.append(guest.run("solderlife --version"))
    lost = len(sent) - already - (_counted(after) - _counted(before))
    assert lost == 0 and versions[0] != versions[1], (lost, versions)
    assert after["damage"] > 0 and after["model_changes"], after
    return {
        "versions": versions,
        "sent_meanwhile": len(sent) - already,
        "lost": lost,
        "damage": [before["damage"], after["damage"]],
        "doctor": _doctor(guest, sent),
    }


def power_cuts(guest: Guest, done: list[dict], cuts: int, save) -> None:
    """Adds a record to `done` for each cut, and calls `save`."""
    guest.power_on()
    sensor = Sensor(guest.port, sent := [])
    counted = _counted(_running(sensor))
    while len(done) < cuts:
        sent.clear()
        records = []
        while not records or MOMENTS[(len(done) + len(records)) % len(MOMENTS)] == "starting":
            records.append(_one_cut(guest, sensor, len(done) + len(records)))
            guest.power_on()
            sensor = Sensor(guest.port, sent)
            records[-1]["unflushed_write_lost"] = guest.run("head -c 3 /root/mark") != "new"
        state = _running(sensor)
        lost, counted = len(sent) - (_counted(state) - counted), _counted(state)
        allowed = sum(record.pop("allowed") for record in records)
        records[-1] |= {"sent": len(sent), "lost": lost, "allowed": allowed} | _soundness(guest)
        records[-1]["refused_so_far"] = state["rejected"]
        done += records
        save()
        print(records, flush=True)
    sensor.__exit__()


def final_check(guest: Guest) -> dict:
    guest.power_on()
    return {"doctor": _doctor(guest, [])}


def _installing(release: str) -> str:
    source = f"--source /mnt/{release}/dist/*.whl --wheels /mnt/wheels"
    return f"{NO_COMPILING}\nsudo /mnt/{release}/deploy/install.sh {source}"


def _one_cut(guest: Guest, sensor: Sensor, number: int) -> dict:
    moment, chance = MOMENTS[number % len(MOMENTS)], random.Random(number)
    mark = "| dd of=/root/mark bs=4096 iflag=fullblock status=none conv=sync,notrunc"
    with sensor:
        sensor.sending = True
        guest.run(f"echo old {mark},fsync")
        sensor.await_broker()
        time.sleep(chance.uniform(0, 15) if moment == "starting" else chance.uniform(2, 40))
        if moment == "restarting":
            guest.run("systemctl restart --no-block solderlife")
            time.sleep(chance.uniform(0, 2))
        # This write reaches the disk, which is not told to flush it.
        guest.run(f"echo new {mark} oflag=direct")
        cut = guest.cut_power()
    allowed_s = (COMMIT_S if moment == "running" else AUTOSAVE_S) + SLACK_S
    return {"moment": moment, "allowed": sum(stamp > cut - allowed_s for stamp in sensor.sent)}


def _running(sensor: Sensor) -> dict:
    """Nobody starts the agent. The sensor sends as soon as the broker lets it."""
    sensor.sending = True
    wait_for(lambda: sensor.agent_online or _is_fresh(sensor), PATIENCE_S, every=0.2)
    time.sleep(3)
    return sensor.settle()


def _is_fresh(sensor: Sensor) -> bool:
    """For an agent that was online before the sensor came."""
    last = sensor.state.get("last_time")
    first = sensor.sent[0] if sensor.sent else time.time()
    return bool(last) and last > time.strftime("%FT%T", time.gmtime(max(first, time.time() - 5)))


def _counted(state: dict) -> int:
    """After a cut the broker sends again what it held at its last save. Those are refused."""
    return state["samples"]


def _soundness(guest: Guest) -> dict:
    """The agent checks its whole database at each start, and sets a damaged one aside."""
    check = "import sqlite3; db = sqlite3.connect('file:state.db?mode=ro', uri=True); "
    check += "print(db.execute('PRAGMA integrity_check').fetchone()[0])"
    unit = guest.run("systemctl show solderlife -p ActiveState -p NRestarts").split()
    sqlite = guest.run(f'cd /var/lib/solderlife; sudo -u solderlife python3 -c "{check}"')
    return {
        "came_back": sorted(unit) == ["ActiveState=active", "NRestarts=0"],
        "sound": sqlite == "ok" and "damaged" not in guest.run("ls /var/lib/solderlife"),
    }


def _cut_and_check_files(guest: Guest) -> None:
    guest.cut_power()
    guest.power_on()
    guest.run(f"""
        cmp /mnt/new/deploy/solderlife.service /etc/systemd/system/solderlife.service
        cmp /mnt/new/agent/solderlife/core/version.py \\
            /opt/solderlife/current/lib/python3*/site-packages/solderlife/core/version.py
        for file in {CONFIG} /etc/mosquitto/conf.d/solderlife.conf; do
            test -s $file || {{ echo $file is empty; exit 1; }}
        done
        systemctl is-enabled solderlife""")
    wait_for(lambda: guest.run("systemctl is-active solderlife || true") == "active", 900, every=5)


def _commission(guest: Guest) -> list[int]:
    """Opens the broker, and lets `init` hear the sensor. Returns the stamps that were sent."""
    guest.run(OPEN_THE_BROKER)
    board = "/etc/solderlife/board.toml"
    guest.run(f"echo '{BOARD}' >{board}")
    # The broker queues these readings too, for the channel of the installed config.
    with Sensor(guest.port, sent := []) as sensor:
        sensor.sending = True
        guest.run(f"""
            sudo solderlife init --force --config {CONFIG} --board {board} \\
                --database /var/lib/solderlife/state.db \\
                --username {USER} --password-file /etc/solderlife/password""")
        guest.run("sudo systemctl restart solderlife")
        state = _running(sensor)
    assert _counted(state) == len(sent) and state["parts"], state
    return sent


def _doctor(guest: Guest, sent: list[int]) -> list[str]:
    """Its warnings. A failure ends the step."""
    with Sensor(guest.port, sent) as sensor:
        _running(sensor)
        sensor.sending = True
        output = guest.run(f"{AS_AGENT} doctor --config {CONFIG} --json 2>/dev/null")
        sensor.settle()
    findings = json.loads(output)["findings"]
    return [each["message"] for each in findings if each["level"] != "ok"]


def _against_replay(guest: Guest, sent: list[int]) -> dict:
    """The service on arm64 against `replay` on this machine."""
    (live,) = json.loads(guest.run(f"{AS_AGENT} status --config {CONFIG} --json"))["channels"]
    log, board = guest.folder / "sent.csv", guest.folder / "board.toml"
    log.write_text("time,temperature\n" + "".join(f"{t},{celsius(t)}\n" for t in sent))
    board.write_text(guest.run("cat /etc/solderlife/board.toml"))
    command = [Path(sys.executable).with_name("solderlife"), "replay", log, "--board", board]
    output = subprocess.run([*command, "--json"], check=True, capture_output=True).stdout
    (native,) = json.loads(output)["channels"]
    apart = abs(live["damage"] / native["damage"] - 1)
    assert live["samples"] == native["samples"] and apart < 1e-3, (live, native)
    return {"samples": live["samples"], "damage_against_replay": float(f"{apart:.1e}")}
