"""Files are written whole or not at all. A limit on file size stands in for a full disk."""

import errno
import os
import re
import resource
import stat
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from solderlife.core.errors import SolderlifeError
from solderlife.core.whole_file import append_whole, whole_file, write_together, write_whole

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "docs" / "examples"
LIMIT = 200


def limit_files():
    resource.setrlimit(resource.RLIMIT_FSIZE, (LIMIT, resource.RLIM_INFINITY))


@contextmanager
def little_room():
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    limit_files()
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("board.toml", ["board", EXAMPLES / "inverter.kicad_pcb", "--out"]),
        ("report.html", ["replay", EXAMPLES / "log.csv", "--report"]),
    ],
)
def test_a_command_that_runs_out_of_room_keeps_the_old_file(tmp_path, solderlife, name, command):
    (tmp_path / name).write_bytes(b"old")
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}  # Python would keep a cut-off .pyc
    done = solderlife(*command, tmp_path / name, status=1, preexec_fn=limit_files, env=env)
    assert f"{tmp_path / name} was not written: File too large" in done.stderr
    assert contents(tmp_path) == {name: b"old"}


@pytest.mark.parametrize("large", ["card", "network"])
def test_files_that_belong_together_change_together(tmp_path, large):
    write_together({tmp_path / "card": b"old", tmp_path / "network": b"old"})
    new = {tmp_path / "card": b"new", tmp_path / "network": b"new", tmp_path / large: bytes(999)}
    with pytest.raises(SolderlifeError, match=f"{large} was not written"), little_room():
        write_together(new)
    assert contents(tmp_path) == {"card": b"old", "network": b"old"}


def test_an_interrupt_leaves_no_file(tmp_path):
    with pytest.raises(KeyboardInterrupt), whole_file(tmp_path / "plot.png") as draft:
        assert draft.suffix == ".png"
        draft.write_bytes(b"half")
        raise KeyboardInterrupt
    assert contents(tmp_path) == {}


def test_half_a_record_is_taken_back(tmp_path):
    append_whole(tmp_path / "runs", b"first\n")
    with pytest.raises(OSError, match="too large"), little_room():
        append_whole(tmp_path / "runs", bytes(999))
    append_whole(tmp_path / "runs", b"second\n")
    assert contents(tmp_path) == {"runs": b"first\nsecond\n"}


def test_a_link_and_permissions_are_kept_and_a_new_file_follows_the_umask(tmp_path):
    real, link, usual, new = (tmp_path / name for name in ("real", "link", "usual", "n" * 255))
    real.touch(), usual.touch(), real.chmod(0o640), link.symlink_to(real)
    write_whole(link, b"new")
    write_whole(new, b"")
    assert link.is_symlink() and real.read_bytes() == b"new"
    assert stat.S_IMODE(real.stat().st_mode) == 0o640 and new.stat().st_mode == usual.stat().st_mode


def test_an_error_names_the_file_and_not_its_draft(tmp_path):
    with pytest.raises(FileNotFoundError) as caught:
        write_whole(tmp_path / "absent" / "a.html", b"")
    assert caught.value.filename == str(tmp_path / "absent" / "a.html")


def test_standard_output_is_written_through_even_if_it_is_a_file(tmp_path):
    script = (
        "from solderlife.core.whole_file import *; write_whole('/dev/stdout', b'a'); print('b')"
    )
    with (tmp_path / "out").open("ab") as out:
        subprocess.run([sys.executable, "-c", script], stdout=out, check=True)
    assert contents(tmp_path) == {"out": b"ab\n"}


@pytest.mark.parametrize("new", [b"", b"short", b"longer than the old"])
def test_a_file_that_is_mounted_by_itself_is_written_in_place(tmp_path, monkeypatch, new):
    def busy(*_):
        raise OSError(errno.EBUSY, "Device or resource busy")

    (tmp_path / "config").write_bytes(b"the old one")
    monkeypatch.setattr(os, "replace", busy)
    write_whole(tmp_path / "config", new)
    assert contents(tmp_path) == {"config": new}


def test_no_module_writes_a_file_in_another_way():
    """The exceptions write temporary files, a log, and a note that has its own checksum."""
    writes = re.compile(
        r"\.write_(text|bytes)\(|(?<!draft)\.open\(\"[wax]|O_WRONLY \| os.O_CREAT"
        r"|\b(savefig|np\.savez?(_compressed)?)\((?!\s*(draft|file|buffer)\b)"
    )
    sources = [*ROOT.glob("agent/**/*.py"), *ROOT.glob("training/**/*.py")]
    found = {"/".join(path.parts[-2:]) for path in sources if writes.search(path.read_text())}
    temporary = {"tables/source.py", "formats/__init__.py", "ui/uploads.py"}
    assert found <= {"core/whole_file.py", "demo/rig.py", "store/commits.py", *temporary}
