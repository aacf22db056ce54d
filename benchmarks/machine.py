"""Installs the service on an emulated arm64 Debian, cuts its power, and upgrades it.

    sudo python benchmarks/machine.py FOLDER [--cuts 20] [--only STEP] [--again STEP]

It tests the committed HEAD, and writes benchmarks/results/machine.json. The folder needs 8 GB and
keeps each finished step, so a second call goes on where the first one stopped. Debian's packages
and Python's wheels are downloaded here, and the guest takes them from its disks. It needs Python
3.11, and:

    apt-get install qemu-system-arm nbdkit debootstrap apt-utils cpio kmod e2fsprogs
"""

import argparse
import compileall
import json
import re
import shutil
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path
from py_compile import PycInvalidationMode

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from arm import PIP, for_aarch64  # noqa: E402
from virtual_machine import image, steps  # noqa: E402
from virtual_machine.guest import Guest, first_boot  # noqa: E402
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


def prepare_files(folder: Path) -> str:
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
        run(*PIP, "wheel", "--no-deps", "--wheel-dir", files / name / "dist", files / name)
    for needs in wanted.values():
        run(*PIP, "download", *for_aarch64("3.11"), "--dest", files / "wheels", *needs)
    for wheel in files.rglob("*.whl"):
        add_bytecode(wheel)
    image.disk_of(files, folder / "files.img", "1G")
    return run("git", "rev-parse", "--short", "HEAD", cwd=ROOT).decode().strip()


def add_bytecode(wheel: Path) -> None:
    with zipfile.ZipFile(wheel, "a") as archive, tempfile.TemporaryDirectory() as folder:
        names = archive.namelist()
        if any(name.endswith(".pyc") for name in names):
            return
        archive.extractall(folder, [n for n in names if n.endswith(".py") and "/tests/" not in n])
        mode = PycInvalidationMode.UNCHECKED_HASH
        compileall.compile_dir(folder, quiet=2, stripdir=folder, invalidation_mode=mode)
        for file in Path(folder).rglob("*.pyc"):
            archive.write(file, file.relative_to(folder))


def holds(cuts: list[dict]) -> bool:
    """A cut that another follows at once has its figures in the record of that one."""
    checked = [cut for cut in cuts if "lost" in cut]
    return all(c["came_back"] and c["sound"] and 0 <= c["lost"] <= c["allowed"] for c in checked)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cuts", type=int, default=20)
    parser.add_argument("--only", choices=STARTS_FROM, action="append")
    parser.add_argument("--again", choices=STARTS_FROM, action="append", default=[])
    options = parser.parse_args()
    folder = options.folder.absolute()
    folder.mkdir(parents=True, exist_ok=True)
    progress = folder / "progress.json"
    found = json.loads(progress.read_text()) if progress.exists() else {}

    def save() -> None:
        progress.write_text(json.dumps(found))
        text = re.sub(r"\n {4,}(?![{ ])|\n {3}(?=})", " ", json.dumps(found, indent=1))
        (ROOT / "benchmarks/results/machine.json").write_text(text + "\n")

    if not (folder / "image.img").exists():
        image.build(folder)
        first_boot(folder)
        (folder / "disk.img").rename(folder / "image.img")
    commit, redone = prepare_files(folder), set(options.again)
    for step, before in STARTS_FROM.items():
        if step in redone or before in redone:
            redone.add(step)
            found.pop(step, None)
    for step, before in STARTS_FROM.items():
        if step not in (options.only or STARTS_FROM):
            continue
        disk = folder / f"{step}.img"
        if step not in found:
            run("cp", "--sparse=always", folder / f"{before}.img", disk)
        with Guest(folder, disk) as guest:
            if step == "power_cuts":
                cuts = found.setdefault(step, {"commit": commit, "cuts": []})["cuts"]
                if len(cuts) < options.cuts:
                    steps.power_cuts(guest, cuts, options.cuts, save)
            elif step not in found:
                found[step] = {"commit": commit} | getattr(steps, step)(guest)
                print(step, found[step], flush=True)
        save()
    return int(not holds(found.get("power_cuts", {}).get("cuts", [])))


if __name__ == "__main__":
    sys.exit(main())
