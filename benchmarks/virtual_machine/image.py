"""Builds the disk, kernel and initial RAM disk of a bare Debian 12 for arm64.

Nothing of arm64 runs on this machine itself. debootstrap only unpacks here, and its second stage
runs in the guest. The packages that `deploy/install.sh` asks for wait in a local apt repository.
"""

import shutil
import subprocess
from pathlib import Path

SUITE = "bookworm"
#: What Raspberry Pi OS has from the start, as far as the manual's steps need it.
BASE = "systemd-sysv,dbus,python3,sudo"
ON_OFFER = ["python3-venv", "tzdata", "mosquitto", "mosquitto-clients"]
MODULES = ["virtio_pci", "virtio_blk", "virtio_net", "virtio_console", "crc32c", "ext4"]

INIT = """#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t devtmpfs dev /dev
mount -t proc proc /proc
for module in /modules/*; do insmod $module; done
ip link set eth0 up
ip address add 10.0.2.15/24 dev eth0
mount -o ro -t ext4 /dev/vda /root
mount --move /dev /root/dev
[ -e /root/debootstrap ] && exec switch_root /root /second-stage
exec switch_root /root /sbin/init
"""
SECOND_STAGE = """#!/bin/sh
export PATH=/usr/sbin:/usr/bin:/sbin:/bin
mount -t proc proc /proc
mount -o remount,rw /dev/vda /
if /debootstrap/debootstrap --second-stage; then
    echo 'deb [trusted=yes] file:/srv/packages ./' >/etc/apt/sources.list
    printf '/dev/vda / ext4 defaults,noatime 0 1\\n' >/etc/fstab
    echo board >/etc/hostname
    echo '127.0.0.1 localhost board' >/etc/hosts
    systemctl enable remote-shell
    systemctl mask getty.target apt-daily.timer apt-daily-upgrade.timer e2scrub_reap.service
    echo 'second stage done'
fi
sync
mount -t proc proc /proc
echo u >/proc/sysrq-trigger
sleep 3
echo o >/proc/sysrq-trigger
sleep 60
"""
REMOTE_SHELL = """[Service]
ExecStart=/bin/sh -c 'stty raw -echo; echo shell ready; cat | sh'
StandardInput=tty
TTYPath=/dev/hvc0
Environment=HOME=/root LANG=C.UTF-8

[Install]
WantedBy=multi-user.target
"""


def run(*command: object, cwd: Path | None = None, stdin: bytes | None = None) -> bytes:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, cwd=cwd, input=stdin, stdout=subprocess.PIPE).stdout


def build(folder: Path) -> None:
    """Leaves `disk.img`, `kernel` and `initrd` there. The disk still needs its first boot."""
    root, work = folder / "root", folder / "apt"
    for stale in (root, work):
        shutil.rmtree(stale, ignore_errors=True)
    targets = run("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian")
    mirror = targets.decode().split()[0]
    options = ["--foreign", "--arch=arm64", "--variant=minbase", f"--include={BASE}"]
    run("debootstrap", *options, SUITE, root, mirror)
    _shorten_package_list(root)
    apt = _apt(work, mirror)
    _offer_packages(apt, work, root / "srv" / "packages")
    _kernel_and_initrd(apt, work, folder)
    _script(root / "second-stage", SECOND_STAGE)
    (root / "etc/systemd/system/remote-shell.service").write_text(REMOTE_SHELL)
    disk_of(root, folder / "disk.img", "4G")
    shutil.rmtree(root)
    shutil.rmtree(work)


def disk_of(tree: Path, disk: Path, size: str) -> None:
    disk.unlink(missing_ok=True)
    run("mkfs.ext4", "-q", "-E", "lazy_itable_init=0", "-d", tree, disk, size)


def _shorten_package_list(root: Path) -> None:
    """The second stage searches it many times, and each time takes a minute under emulation."""
    fetched = {package.name.partition("_")[0] for package in root.glob("var/cache/apt/*/*.deb")}
    (listed,) = root.glob("var/lib/apt/lists/*_Packages")
    entries = listed.read_text().strip().split("\n\n")
    listed.write_text("".join(f"{each}\n\n" for each in entries if each.split()[1] in fetched))


def _apt(work: Path, mirror: str) -> list[str]:
    """apt with a state of its own, so this machine's list of architectures stays as it is."""
    for name in ("lists/partial", "cache/archives/partial", "no-sources"):
        (work / name).mkdir(parents=True)
    (work / "status").touch()
    (work / "sources.list").write_text(f"deb {mirror} {SUITE} main\n")
    settings = {
        "APT::Architecture": "arm64",
        "APT::Architectures": "arm64",
        "APT::Sandbox::User": "root",
        "Dir::Etc::SourceList": work / "sources.list",
        "Dir::Etc::SourceParts": work / "no-sources",
        "Dir::State::Lists": work / "lists",
        "Dir::State::status": work / "status",
        "Dir::State::extended_states": work / "extended_states",
        "Dir::Cache": work / "cache",
    }
    apt = ["apt-get", "-qq", *(f"-o{key}={value}" for key, value in settings.items())]
    run(*apt, "update")
    return apt


def _fetched(apt: list[str], work: Path, packages: list[str]) -> list[Path]:
    run(*apt, "install", "--download-only", "--no-install-recommends", *packages)
    return sorted((work / "cache" / "archives").glob("*.deb"))


def _offer_packages(apt: list[str], work: Path, repository: Path) -> None:
    repository.mkdir(parents=True)
    for package in _fetched(apt, work, ON_OFFER):
        package.rename(repository / package.name.replace("%3a", "."))
    (repository / "Packages").write_bytes(run("apt-ftparchive", "packages", ".", cwd=repository))


def _kernel_and_initrd(apt: list[str], work: Path, folder: Path) -> None:
    files, initrd = work / "kernel", work / "initrd"
    for package in _fetched(apt, work, ["linux-image-cloud-arm64", "busybox-static"]):
        if package.name.startswith(("linux-image-", "busybox-static")):
            run("dpkg-deb", "--extract", package, files)
    (kernel,) = files.glob("boot/vmlinuz-*")
    version = kernel.name.removeprefix("vmlinuz-")
    shutil.copy(kernel, folder / "kernel")
    for name in ("bin", "dev", "proc", "root", "modules"):
        (initrd / name).mkdir(parents=True)
    shutil.copy(files / "bin" / "busybox", initrd / "bin")
    run("depmod", "--basedir", files, version)
    steps = run("modprobe", "-d", files, "-S", version, "--show-depends", "--all", *MODULES)
    lines = [line.split() for line in steps.decode().splitlines()]
    for place, module in enumerate(dict.fromkeys(w[1] for w in lines if w[0] == "insmod")):
        shutil.copy(module, initrd / "modules" / f"{place:02}-{Path(module).name}")
    _script(initrd / "init", INIT)
    names = run("find", ".", cwd=initrd)
    archive = run("cpio", "--quiet", "--create", "--format=newc", cwd=initrd, stdin=names)
    (folder / "initrd").write_bytes(archive)


def _script(path: Path, text: str) -> None:
    path.write_text(text)
    path.chmod(0o755)
