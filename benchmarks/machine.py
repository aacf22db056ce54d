"""Installs the service on a virtual Debian machine, cuts its power, and upgrades it.

    sudo python benchmarks/machine.py FOLDER [--arch arm64|amd64] [--cuts 20] [--again STEP]

It tests the committed HEAD, and writes benchmarks/results/machine-ARCH.json. The folder needs 8 GB.
It keeps each finished step, so a second call goes on where the first one stopped. It needs the network
for Debian's packages and Python's wheels, which the guest then takes from its disks, and:

    apt-get install qemu-system-arm qemu-system-x86 nbdkit debootstrap apt-utils cpio kmod e2fsprogs
"""

import argparse
import json
import re
import shutil
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from arm import PIP, for_aarch64  # noqa: E402
from virtual_machine import image, steps  # noqa: E402
from virtual_machine.guest import MACHINES, Guest, first_boot  # noqa: E402
from virtual_machine.image import run  # noqa: E402

LAST_RELEASE = "bdc0d4d"
#: Each step in the guest, in order, and the step whose disk it starts from.
STARTS_FROM = {
    "install": "image",
    "power_cuts": "install",
    "final_check": "power_cuts",
    "release": "image",
    "upgrade": "release",
    "readme": "image",
}


def prepare_files(folder: Path, arch: str) -> str:
    """The second disk: both checkouts, and the wheels of all that they need. Returns the commit."""
    files, wanted = folder / "files", {}
    for name, commit in (("new", "HEAD"), ("old", LAST_RELEASE)):
        shutil.rmtree(files / name, ignore_errors=True)
        (files / name).mkdir(parents=True)
        run("tar", "-x", "-C", files / name, stdin=run("git", "archive", commit, cwd=ROOT))
        settings = tomllib.loads((files / name / "pyproject.toml").read_text())
        project, extras = settings["project"], settings["project"]["optional-dependencies"]
        asked = re.findall(r"\.\[(.*?)\]", steps.first_commands(files / name / "README.md"))
        wanted[name] = settings["build-system"]["requires"] + project["dependencies"]
        wanted[name] += [need for e in re.findall(r"\w+", str(asked)) for need in extras[e]]
    processor = "aarch64" if arch == "arm64" else "x86_64"
    platform = [option.replace("aarch64", processor) for option in for_aarch64("3.11")]
    for needs in wanted.values():
        run(*PIP, "download", *platform, "--dest", files / "wheels", *needs)
    image.disk_of(files, folder / "files.img", "1G")
    return run("git", "rev-parse", "--short", "HEAD", cwd=ROOT).decode().strip()


def holds(cuts: list[dict]) -> bool:
    """A cut that another follows at once has its figures in the record of that one."""
    checked = [cut for cut in cuts if "lost" in cut]
    return all(c["came_back"] and c["sound"] and 0 <= c["lost"] <= c["allowed"] for c in checked)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--arch", choices=MACHINES, default="arm64")
    parser.add_argument("--cuts", type=int, default=20)
    parser.add_argument("--again", choices=STARTS_FROM, action="append", default=[])
    options = parser.parse_args()
    folder, arch = options.folder.absolute() / options.arch, options.arch
    folder.mkdir(parents=True, exist_ok=True)
    progress = folder / "progress.json"
    found = json.loads(progress.read_text()) if progress.exists() else {}

    def save() -> None:
        progress.write_text(json.dumps(found))
        text = re.sub(r"\n {4,}(?![{ ])|\n {3}(?=})", " ", json.dumps(found, indent=1))
        (ROOT / f"benchmarks/results/machine-{arch}.json").write_text(text + "\n")

    if not (folder / "image.img").exists():
        image.build(folder, arch)
        first_boot(folder, arch)
        (folder / "disk.img").rename(folder / "image.img")
    commit, redone = prepare_files(folder, arch), set(options.again)
    for step, before in STARTS_FROM.items():
        if step in redone or before in redone:
            redone.add(step)
            found.pop(step, None)
    for step, before in STARTS_FROM.items():
        disk = folder / f"{step}.img"
        if step not in found:
            run("cp", "--sparse=always", folder / f"{before}.img", disk)
        with Guest(folder, arch, disk) as guest:
            if step == "power_cuts":
                cuts = found.setdefault(step, {"commit": commit, "cuts": []})["cuts"]
                if len(cuts) < options.cuts:
                    steps.power_cuts(guest, cuts, options.cuts, save)
            elif step not in found:
                found[step] = {"commit": commit} | getattr(steps, step)(guest)
                print(step, found[step], flush=True)
        save()
    return int(not holds(found["power_cuts"]["cuts"]))


if __name__ == "__main__":
    sys.exit(main())
