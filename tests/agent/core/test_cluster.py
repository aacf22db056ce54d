import signal
import subprocess
import sys

from solderlife.core.cluster import shielded_from_ctrl_c


def test_a_process_that_starts_within_the_shield_outlives_ctrl_c():
    script = "import signal; signal.signal(2, signal.SIG_DFL); signal.raise_signal(2)"
    with shielded_from_ctrl_c():
        assert subprocess.run([sys.executable, "-Sc", script]).returncode == 0
    assert subprocess.run([sys.executable, "-Sc", script]).returncode == -signal.SIGINT
