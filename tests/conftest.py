import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from support import third_party

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
# Twins are made once for all tests, and not in the user's own cache.
os.environ["XDG_CACHE_HOME"] = str(ROOT / ".pytest_cache" / "home")
#: Every test in these folders runs a finite-element solver, or trains on its results.
SOLVER_FOLDERS = (ROOT / "tests/training/fe", ROOT / "tests/training/surrogate")


def pytest_collection_modifyitems(items):
    """Marks what a test's fixtures or folder show it to need. `make check` leaves those out."""
    for item in items:
        for need in {"broker", "browser"}.intersection(item.fixturenames):
            item.add_marker(need)
        if any(map(item.path.is_relative_to, SOLVER_FOLDERS)):
            item.add_marker("solver")
    items.sort(key=lambda item: _place(item.path))


def _place(path):
    """Slow files go first, so that neither worker is left alone with one at the end.

    The twin's tests compile the solver for all later ones. The broker's mostly wait.
    """
    first = (
        ROOT / "tests/training/fe/test_twin.py",
        ROOT / "tests/agent/service/mqtt/test_limits.py",
    )
    return path not in first, path.is_relative_to(ROOT / "tests/agent"), "service" not in path.parts


@pytest.fixture(scope="session")
def real_data():
    """The folder of third-party files."""
    if not third_party.DATA.is_dir():
        pytest.skip(f"there is no third-party data; name its folder in {third_party.SETTING}")
    return third_party.DATA


def _runner(program):
    def run(*arguments, status=0, **options):
        command = [Path(sys.executable).parent / program, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def solderlife():
    """Runs the installed command and checks its exit status."""
    return _runner("solderlife")


@pytest.fixture(scope="session")
def solderlife_train():
    return _runner("solderlife-train")
