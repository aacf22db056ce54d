"""Where the tests and benchmarks find real logs and boards, which are not ours to ship."""

import os
from pathlib import Path

SETTING = "SOLDERLIFE_DATA"
DATA = Path(os.environ.get(SETTING) or Path(__file__).parents[3] / "shared" / "data").absolute()
