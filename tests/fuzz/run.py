"""Fuzz one reader with atheris, under a cap on memory. Each kind of fault leaves one input in a folder."""

import argparse
import os
import random
import resource
import subprocess
import sys
import time
import traceback
from collections import Counter
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["stadf"]):
    from tests.fuzz.mutations import LONGEST, mutated
    from tests.fuzz.readers import CPU_SECONDS, READERS, TooSlow, cpu_limit, is_read, seeds

MEMORY = 2**30


class Campaign:
    """Goes on after a fault, so that one run finds them all."""

    def __init__(self, reader, seconds, folder):
        self.reader, self.folder = reader, folder
        self.end = time.monotonic() + seconds
        self.outcomes = Counter()
        self.slowest = 0.0

    def try_one(self, data):
        start = time.process_time()
        try:
            with cpu_limit(CPU_SECONDS):
                self.outcomes["read" if is_read(self.reader, data, self.folder) else "refused"] += 1
            self.slowest = max(self.slowest, time.process_time() - start)
        except TooSlow as error:
            self._replay(data, error)
        except Exception as error:
            self._keep(data, error)
        if time.monotonic() > self.end:
            self._finish()

    def _replay(self, data, error):
        """Tracing makes a reader up to ten times slower, so the limit is judged without it."""
        (file := self.folder / "slow").write_bytes(data)
        command = [sys.executable, "-m", "tests.fuzz.replay", self.reader, file]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode:
            error.add_note(done.stderr)
            return self._keep(data, error)
        self.outcomes["in time once untraced"] += 1
        self.slowest = max(self.slowest, float(done.stdout))
        return None

    def _keep(self, data, error):
        frames = traceback.extract_tb(error.__traceback__)
        last = [frame for frame in frames if "/stadf/" in frame.filename][-1:] or frames[-1:]
        name = f"{type(error).__name__}-{Path(last[0].filename).stem}-{last[0].lineno}"
        (self.folder / f"{name}.input").write_bytes(data)
        (self.folder / f"{name}.txt").write_text("".join(traceback.format_exception(error)), errors="replace")
        self.outcomes["faults"] += 1

    def _finish(self):
        print(
            f"{self.reader}: {self.outcomes.total():,} inputs, {dict(self.outcomes)}, "
            f"{time.process_time():.0f} s of CPU, slowest {self.slowest:.2f} s, "
            f"peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB",
            flush=True,
        )
        # libFuzzer takes an ordinary exit for a crash.
        os._exit(bool(self.outcomes["faults"]))


def _mutate(data, longest, seed):
    return atheris.Mutate(data, longest) if seed % 2 else mutated(data, random.Random(seed))[:longest]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reader", choices=READERS)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--folder", type=Path, default=Path("build/fuzz"))
    given = parser.parse_args()
    corpus = given.folder / given.reader / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds(given.reader)):
        (corpus / f"seed-{number}").write_bytes(seed)
        is_read(given.reader, seed, corpus.parent)
    # The libraries have reserved far more than they use, so the cap is on what comes on top.
    reserved = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (reserved + MEMORY, reserved + MEMORY))
    flags = [f"-max_len={LONGEST}", "-len_control=0", "-verbosity=0", f"-artifact_prefix={corpus.parent}/"]
    campaign = Campaign(given.reader, given.seconds, corpus.parent)
    atheris.Setup([sys.argv[0], str(corpus), *flags], campaign.try_one, custom_mutator=_mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
