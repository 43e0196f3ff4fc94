"""A web app may run stadf in its own process, which stadf must then leave as it was."""

import subprocess
import sys

from tests.support.site import DAY

RUN_A_NIGHT = """
import gc, sqlite3, sys
from contextlib import closing
from datetime import date

def state():
    return sys.getswitchinterval(), dict(sqlite3.adapters), gc.get_threshold(), gc.get_freeze_count()

# Without the adapters, a day that reaches the driver unconverted is an error.
sqlite3.adapters.clear()
before = state()
from stadf.job.compute.runner import Runner
from stadf.job.nightly import run_night
from stadf.job.run.progress import Progress
from stadf.settings import load_settings
assert "ccxt" not in sys.modules

class Check(Progress):
    def advance(self, done=1, *, more=0):
        assert state() == before

settings = load_settings(sys.argv[1])
with closing(Runner(settings)) as runner:
    summary = run_night(settings, date.fromisoformat(sys.argv[2]), runner, Check())
print(summary.exit_status, state() == before, hasattr(sys.modules["ccxt"], "kraken"))
"""


def test_a_night_changes_nothing_that_the_whole_process_shares(site):
    done = subprocess.run(
        [sys.executable, "-c", RUN_A_NIGHT, site.home, str(DAY)], capture_output=True, text=True
    )
    assert done.stdout == "0 True True\n", done.stderr
