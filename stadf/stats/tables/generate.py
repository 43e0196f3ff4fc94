"""Makes the shipped tables: `python -m stadf.stats.tables.generate`."""

import argparse
import json
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stadf.stats.array_types import Floats
from stadf.stats.defaults import MAX_SIZE, MIN_SIZE, candidate_reaches, default_window
from stadf.stats.kernels.batches import adf_rows, sign_rows, tadf_rows
from stadf.stats.nulls.distributions import TAILS, condense
from stadf.stats.nulls.draws import random_walks
from stadf.stats.tables import STATISTICS, UNIT

SEED = 201213937


def plan() -> dict[int, int]:
    """Replications for each simulated length."""
    # In short samples one more row in the window moves the null, so both sides of each step are kept.
    steps = [size for size in range(MIN_SIZE, 200) if default_window(size + 1) > default_window(size)]
    short = sorted({MIN_SIZE, *steps, *(size + 1 for size in steps), 100, 200, 250, 300, 365, 400})
    return {
        **dict.fromkeys((*short, 500, 650, 800, 1000, 1300, 1600, 2000), 100_000),
        **dict.fromkeys((3000, 5000), 50_000),
        **dict.fromkeys((10_000, 20_000), 20_000),
        **dict.fromkeys((45_000, MAX_SIZE), 5_000),
    }


def simulate(size: int, replications: int) -> Floats:
    """Quantiles at one length, a row for each of `STATISTICS`."""
    m, reaches = default_window(size), candidate_reaches(size)
    blocks = [
        np.vstack(
            [
                adf_rows(walks, m, False),
                adf_rows(walks, m, True),
                tadf_rows(walks, m, reaches, False, 0),
                sign_rows(walks, m, False),
                sign_rows(walks, m, True),
            ]
        )
        for walks in random_walks(size, replications, SEED)
    ]
    return condense(np.hstack(blocks).T).T


def in_units(quantiles: Floats) -> NDArray[np.int32]:
    return np.rint(quantiles / UNIT).astype(np.int32)


def write(folder: Path, replications: dict[int, int]) -> None:
    rows = []
    for size, count in replications.items():
        print(f"T = {size:,}: {count:,} random walks", flush=True)
        rows.append(simulate(size, count))
    tables = dict(zip(STATISTICS, in_units(np.stack(rows, axis=1)), strict=True))
    np.savez_compressed(folder / "null.npz", **tables)
    record = {
        "generator": "python -m stadf.stats.tables.generate",
        "seed": SEED,
        "numpy": np.__version__,
        "replications": replications,
        "tails": TAILS,
    }
    (folder / "null.json").write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path(__file__).parent, help="where to write")
    write(parser.parse_args().folder, plan())
