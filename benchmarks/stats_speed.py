"""Times the public tests beside pyexuber, on the same series in one run: `make bench`.

Exits with status 1 if a target is missed. `--only panels` runs one part.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import argparse
import platform
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from importlib.metadata import version

import numpy as np

import stadf
from stadf import screen, second_opinions
from stadf.stats.defaults import default_window

FIRST_CALL = """
import time, numpy
from numba.core import event
from stadf import screen
prices = numpy.exp(0.03 * numpy.random.default_rng(0).standard_normal(366).cumsum())
with event.install_recorder("numba:compile") as compilations:
    started = time.process_time()
    screen(prices, scale="log")
print(time.process_time() - started, sum(step.is_start for _, step in compilations.buffer))
"""


def walks(size, count):
    return list(stadf.simulate(size, count=count, seed=size))


def seconds(call, series):
    """Mean CPU time of a warm call. It passes over the series until half a second has gone."""
    call(series[0])
    started, calls = time.process_time(), 0
    while time.process_time() - started < 0.5:
        for y in series:
            call(y)
        calls += len(series)
    return (time.process_time() - started) / calls


def duration(value):
    unit, scale = ("s", 1) if value >= 1 else ("ms", 1e3) if value >= 1e-3 else ("µs", 1e6)
    return f"{value * scale:.3g} {unit}"


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def compare(cases):
    """Prints a row for each case, and returns whether every ratio meets its target."""
    header("stadf", "pyexuber", "T", "stadf's time", "pyexuber's time", "Ratio", "Target")
    met = True
    for our_name, ours, their_name, theirs, series, target in cases:
        our_time, their_time = seconds(ours, series), seconds(theirs, series)
        ratio = their_time / our_time
        met &= ratio >= target
        verdict = f"{target:,}x" + ("" if ratio >= target else " MISSED")
        times = duration(our_time), duration(their_time)
        row(our_name, their_name, f"{len(series[0]) - 1:,}", *times, f"{ratio:,.0f}x", verdict)
    return met


def against_pyexuber():
    """Whether every ratio meets its target."""
    from exuber import radf
    from exuber.cv import radf_wb_cv
    from exuber.radf_tt import radf_tt

    seeds = iter(range(10**9))

    def our_bootstrap(y):
        # A new seed each time, so that both sides pay for their random numbers.
        return stadf.gsadf(y, calibration="wild-bootstrap", draws=199, seed=next(seeds))

    def our_night(y):
        return screen(np.exp(0.03 * y), scale="log")

    cases = [
        ("`gsadf`", stadf.gsadf, "`radf`", radf, 400, 200, 15),
        ("`gsadf`", stadf.gsadf, "`radf`", radf, 4000, 16, 35),
        ("`gstadf`", stadf.gstadf, "`radf_tt`", radf_tt, 400, 200, 100),
        ("`gstadf`", stadf.gstadf, "`radf_tt`", radf_tt, 4000, 16, 1000),
        (
            "`gsadf`, 199 bootstraps",
            our_bootstrap,
            "`radf_wb_cv`",
            partial(radf_wb_cv, nboot=199),
            400,
            8,
            20,
        ),
        ("`screen`", our_night, "`radf` and `radf_tt`", lambda y: (radf(y), radf_tt(y)), 365, 400, 5),
    ]
    met = compare((*calls, walks(size, count), target) for *calls, size, count, target in cases)
    gap = max(abs(stadf.gsadf(y).statistic - float(radf(y).gsadf[0])) for y in walks(400, 200))
    print(f"\nLargest gap between the two GSADF statistics on the 200 series of T = 400: {gap:.0e}")
    return met and gap < 1e-6


def panels_and_dates():
    """Whether the panel bootstrap and least-squares dating meet their targets."""
    from exuber import dating_hls, radf, radf_sb_cv

    def their_panel(y):
        return radf(y), radf_sb_cv(y, nboot=99)

    panel, series = [stadf.simulate(400, count=20, seed=0).T], walks(400, 4)
    our_panel = partial(stadf.panel_gsadf, draws=99)
    met = compare(
        [
            (
                "`panel_gsadf`, 20 series, 99 draws",
                our_panel,
                "`radf` and `radf_sb_cv`",
                their_panel,
                panel,
                10,
            ),
            ("`date_bubble`", stadf.date_bubble, "`dating_hls`", dating_hls, series, 20),
        ]
    )
    header("Call, T = 400", "Time")
    row("`panel_gstadf`, 20 series, 999 draws", duration(seconds(stadf.panel_gstadf, panel)))
    row("`summary`, 20 series", duration(seconds(stadf.summary, panel)))
    row("`monitor`", duration(seconds(stadf.monitor, series)))
    row("`explosive_root`", duration(seconds(stadf.explosive_root, series)))
    return met


def several_and_linked_bubbles():
    """Whether each meets its target at 1,000 values, with 199 new draws on both sides, within 300 MB."""
    from exuber import cobubble_test, dating_hlw, radf, radf_wb_ps_cv

    seeds, window = iter(range(10**9)), default_window(999)
    stretches = stadf.simulate(499, growth=0.04, collapse=0.15, recovery=0.7, count=4, seed=1)
    series = list(np.abs(stretches).reshape(2, 1000))
    noise = np.random.default_rng(0).standard_normal(1000)

    def our_dates(y):
        return stadf.date_bubbles(y, trim=0.1, draws=199, seed=next(seeds))

    def our_threshold(y):
        return stadf.familywise_gsadf(y, draws=199, seed=next(seeds))

    def their_threshold(y):
        return radf_wb_ps_cv(y, minw=window, tb=window + 24, nboot=199)

    def our_link(y):
        return stadf.cobubble(y + noise, y, draws=199, seed=next(seeds))

    cases = [
        ("`date_bubbles`", our_dates, "`dating_hlw`", dating_hlw, 10),
        ("`familywise_gsadf`", our_threshold, "`radf_wb_ps_cv`", their_threshold, 10),
        (
            "The same, with its path",
            lambda y: our_threshold(y).path,
            "`radf_wb_ps_cv` and `radf`",
            lambda y: (their_threshold(y), radf(y)),
            1,
        ),
        ("`cobubble`", our_link, "`cobubble_test`", lambda y: cobubble_test(y + noise, y, nboot=199), 1),
    ]
    met = compare((*calls, series, target) for *calls, target in cases)
    header("Call, T = 999", "Peak memory")
    for name, ours, *_ in cases:
        peak = peak_bytes(ours, series[0])
        row(name, f"{peak / 1e6:.1f} MB")
        met &= peak < 300e6
    header("`date_bubble`, T", "Time")
    for size in (4000, 40_000):
        row(f"{size:,}", duration(seconds(stadf.date_bubble, walks(size, 1))))
    return met


def peak_bytes(call, y):
    tracemalloc.start()
    call(y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth():
    """Whether gstadf's time and memory grow about linearly from T = 4,000 to 40,000."""
    header("T", "`gsadf`", "`gstadf`", "Peak memory of `gstadf`")
    times, peaks = {}, {}
    for size in (400, 4000, 40_000, 100_000):
        series = walks(size, 2_000_000 // size)
        times[size], peaks[size] = seconds(stadf.gstadf, series), peak_bytes(stadf.gstadf, series[0])
        row(
            f"{size:,}",
            duration(seconds(stadf.gsadf, series)),
            duration(times[size]),
            f"{peaks[size] / 1e3:,.0f} kB",
        )
    slower, larger = times[40_000] / times[4000], peaks[40_000] / peaks[4000]
    print(f"\ngstadf from T = 4,000 to 40,000: {slower:.1f}x the time (target 25x), {larger:.1f}x the memory")
    return slower <= 25 and larger <= 11


def worst_case():
    """White noise has no window with a positive statistic, so neither search can skip any."""
    header("White noise, T", "`gsadf`", "`gstadf`")
    for size in (400, 4000, 40_000):
        series = [np.diff(y) for y in walks(size + 1, max(40_000 // size, 1))]
        row(f"{size:,}", *(duration(seconds(test, series)) for test in (stadf.gsadf, stadf.gstadf)))


def other_calls():
    header("Call, T = 365", "Time")
    logs = [0.03 * y for y in walks(365, 40)]
    calls = {
        "`gstadf`, 999 sign flips": partial(stadf.gstadf, calibration="sign-flip"),
        "`gstadf`, Gaussian kernel": partial(stadf.gstadf, kernel="gaussian"),
        "`gsadf`, one lag": partial(stadf.gsadf, lags=1),
        "`gstadf` and its path": lambda y: stadf.gstadf(y).path,
        "`second_opinions`": lambda y: second_opinions(np.exp(y), scale="log"),
        "`run_all`": stadf.run_all,
    }
    for name, call in calls.items():
        row(name, duration(seconds(call, logs)))


def compiling():
    """Whether a second process finds every kernel of the nightly job compiled."""
    header("First call of `screen`", "Time", "Kernels compiled")
    with tempfile.TemporaryDirectory() as folder:
        for name in ("First process", "Second process"):
            output = subprocess.check_output(
                [sys.executable, "-c", FIRST_CALL], env={**os.environ, "NUMBA_CACHE_DIR": folder}, text=True
            )
            taken, compiled = output.split()
            row(name, duration(float(taken)), compiled)
    return compiled == "0"


def main():
    parts = {
        "tests": against_pyexuber,
        "panels": panels_and_dates,
        "bubbles": several_and_linked_bubbles,
        "growth": growth,
        "compiling": compiling,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    try:
        peer = version("pyexuber")
    except ImportError:
        sys.exit("This benchmark compares with pyexuber. Install it with: pip install pyexuber")
    print(
        f"CPU time on one thread. {platform.machine()}, Python {platform.python_version()}, "
        f"numba {version('numba')}, pyexuber {peer}"
    )
    met = [part() for name, part in parts.items() if only in (name, None)]
    if not only:
        worst_case()
        other_calls()
    print("\nEvery target is met." if all(met) else "\nA target was MISSED.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
