"""Tells the user that long work is moving."""

import math
import sys
import time
from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

QUIET_SECONDS = 1.0

Block = TypeVar("Block", bound=Sized)


def with_progress(blocks: Iterable[Block], total: int, task: str, unit: str = "draws") -> Iterator[Block]:
    """Pass blocks through, showing slow work on standard error: in place, or by quarters in a log."""
    quiet_until, done, shown = math.inf, 0, -1
    for block in blocks:
        yield block
        done += len(block)
        # The clock starts after the first block, which may have waited for the compiler.
        quiet_until = min(quiet_until, time.monotonic() + QUIET_SECONDS)
        if sys.stderr is None or (shown < 0 and (time.monotonic() < quiet_until or done == total)):
            continue
        in_place = sys.stderr.isatty()
        stage = done * (100 if in_place else 4) // total
        if stage > shown:
            shown = stage
            ending = "\r" if in_place and done < total else "\n"
            print(f"{task}: {done:,} of {total:,} {unit}", end=ending, file=sys.stderr, flush=True)
