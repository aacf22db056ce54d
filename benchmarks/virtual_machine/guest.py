"""An emulated Cortex-A72 computer, with a root shell and a power switch.

Its disk is served by nbdkit with a write-back cache, as a card has one. A power cut kills both
programs. That loses the guest's page cache, and every write that the disk was not told to flush.
The guest reaches no network. Its broker is forwarded to a loopback port of this machine.
"""

import socket
import subprocess
import time
from pathlib import Path

from support.broker import HOST, free_port, wait_for

#: Emulation is slow, and this machine may be busy.
PATIENCE_S = 3600
_END = b"\n--exit status "


def qemu(folder: Path, *more: str) -> list[str]:
    return [
        "qemu-system-aarch64", "-machine", "virt", "-cpu", "cortex-a72", "-m", "1024",
        "-nodefaults", "-display", "none", "-no-reboot",
        "-kernel", f"{folder}/kernel", "-initrd", f"{folder}/initrd",
        "-append", "console=ttyAMA0 panic=-1 quiet mitigations=off",
        "-serial", f"file:{folder}/console.log", *more,
    ]  # fmt: skip


def first_boot(folder: Path) -> None:
    """Lets debootstrap finish in `disk.img`."""
    disk = f"file={folder}/disk.img,format=raw,if=virtio,cache=unsafe"
    network = ["-netdev", "user,id=n,restrict=on", "-device", "virtio-net-pci,netdev=n,romfile="]
    subprocess.run(qemu(folder, "-drive", disk, *network), check=True, timeout=2 * PATIENCE_S)
    if "second stage done" not in (folder / "console.log").read_text():
        raise SystemExit(f"debootstrap failed in the guest; see {folder}/console.log")


class Guest:
    """A context manager. `files.img` of the folder is at /mnt."""

    def __init__(self, folder: Path, disk: Path) -> None:
        self.folder, self.disk, self.port = folder, disk, free_port()
        self._processes: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> "Guest":
        return self

    def __exit__(self, *_: object) -> None:
        self.cut_power()

    def power_on(self) -> None:
        """Returns when the shell answers, which is about when systemd starts the services."""
        card, shell = self.folder / "disk.socket", self.folder / "shell.socket"
        for stale in (card, shell):
            stale.unlink(missing_ok=True)
        cache = ["--filter=cache", "file", str(self.disk), "cache=writeback"]
        self._start(["nbdkit", "--foreground", "--unix", str(card), *cache], card)
        forward = f"hostfwd=tcp:{HOST}:{self.port}-10.0.2.15:1883"
        options = [
            "-drive", f"file=nbd:unix:{card},format=raw,if=virtio",
            "-drive", f"file={self.folder}/files.img,format=raw,if=virtio,readonly=on",
            "-netdev", f"user,id=n,restrict=on,{forward}",
            "-device", "virtio-net-pci,netdev=n,romfile=,addr=8",
            "-device", "virtio-serial-pci,addr=9", "-device", "virtconsole,chardev=shell",
            "-chardev", f"socket,id=shell,path={shell},server=on,wait=off",
        ]  # fmt: skip
        self._start(qemu(self.folder, *options), shell)
        self._shell = socket.socket(socket.AF_UNIX)
        self._shell.settimeout(PATIENCE_S)
        wait_for(lambda: self._shell.connect_ex(str(shell)) == 0)
        self._read_until(b"shell ready\n")
        self.run("mount -o ro /dev/vdb /mnt")

    def cut_power(self) -> float:
        """Returns the time of the cut."""
        now = time.time()
        for process in self._processes:  # the disk first, so that nothing can flush it
            process.kill()
        while self._processes:
            self._processes.pop().wait()
        return now

    def shut_down(self) -> None:
        self._shell.sendall(b"systemctl poweroff\n")
        self._processes[-1].wait(PATIENCE_S)
        self.cut_power()

    def run(self, script: str, allowed: tuple[int, ...] = (0,)) -> str:
        """What the script prints. It stops at the first command that fails."""
        ending = _END.decode().strip()
        self._shell.sendall(
            f'(set -e\n{script}\n) </dev/null 2>&1; echo "\n{ending} $?"\n'.encode()
        )
        output = self._read_until(_END).decode(errors="replace")
        if (status := int(self._read_until(b"\n"))) not in allowed:
            raise RuntimeError(f"status {status} from\n{script}\n{output}")
        return output.strip()

    def _start(self, command: list[str], its_socket: Path) -> None:
        self._processes.append(process := subprocess.Popen(command))
        wait_for(lambda: its_socket.exists() or process.poll() is not None)

    def _read_until(self, end: bytes) -> bytes:
        received = bytearray()
        while not received.endswith(end):
            if not (byte := self._shell.recv(1)):
                raise RuntimeError(f"the guest has stopped; see {self.folder}/console.log")
            received += byte
        return bytes(received[: -len(end)])
