"""Seeded samples from a null hypothesis, in blocks of bounded memory with one sample to a row."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from stadf.stats.array_types import Floats
from stadf.stats.kernels.batches import scaled_walks
from stadf.stats.kernels.flips import flipped_walks
from stadf.stats.kernels.panels import sieve_panels

BLOCK_VALUES = 500_000


def _blocks(size: int, count: int) -> Iterator[tuple[int, int]]:
    """The first row and the number of rows of each block."""
    rows = max(BLOCK_VALUES // size, 1)
    return ((first, min(rows, count - first)) for first in range(0, count, rows))


def _normal_blocks(size: int, count: int, seed: int) -> Iterator[Floats]:
    generator = np.random.default_rng([seed, size])
    return (generator.standard_normal((rows, size)) for _, rows in _blocks(size, count))


@lru_cache(maxsize=4)
def _one_normal_block(size: int, count: int, seed: int) -> Floats:
    return next(_normal_blocks(size, count, seed))


def normals(size: int, count: int, seed: int) -> Iterator[Floats]:
    """Standard normal rows. A single block is kept, since a backfill asks for the same one every day."""
    if size * count <= BLOCK_VALUES:
        return iter([_one_normal_block(size, count, seed)])
    return _normal_blocks(size, count, seed)


def random_walks(size: int, count: int, seed: int) -> Iterator[Floats]:
    return (scaled_walks(np.ones(size), block) for block in _normal_blocks(size, count, seed))


def wild_bootstraps(y: Floats, count: int, seed: int) -> Iterator[Floats]:
    steps = np.diff(y)
    return (scaled_walks(steps, block) for block in normals(len(steps), count, seed))


def two_way_moves(values: Floats, compound: bool) -> Floats:
    """Each move and its opposite: as ratios if they `compound`, else as differences."""
    moves = np.empty((2, len(values) - 1))
    opposite = np.divide if compound else np.subtract
    opposite(values[1:], values[:-1], out=moves[0])
    opposite(values[:-1], values[1:], out=moves[1])
    return moves


def sign_flips(values: Floats, compound: bool, count: int, seed: int) -> Iterator[Floats]:
    moves = two_way_moves(values, compound)
    return (flipped_walks(moves, compound, seed, *block) for block in _blocks(len(values) - 1, count))


def shared_sign_flips(rows: list[Floats], compound: bool, count: int, seed: int) -> Iterator[Floats]:
    """Panels whose series all take one sign for each date, since the signs follow from the draw's number."""
    moves = [two_way_moves(values, compound) for values in rows]
    for block in _blocks(len(rows) * len(rows[0]), count):
        yield np.stack([flipped_walks(own, compound, seed, *block) for own in moves], axis=1)


def sieve_bootstraps(rows: Floats, lags: int, count: int, seed: int) -> Iterator[Floats]:
    """Panels from an autoregression of each row's differences, with the residuals' dates drawn jointly."""
    steps = np.diff(rows)
    slopes, shocks = _autoregressions(steps, lags)
    dates = shocks.shape[1]
    generator, openings = np.random.default_rng([seed, dates]), steps[:, :lags].copy()
    for _, block in _blocks(rows.size, count):
        yield sieve_panels(openings, slopes, shocks, generator.integers(dates, size=(block, dates)))


def composite_bootstraps(y: Floats, lags: int, size: int, count: int, seed: int) -> Iterator[Floats]:
    """Phillips and Shi's walks of `size` differences, whose shocks are random residuals times normals."""
    steps = np.diff(y)[np.newaxis]
    slopes, residuals = _autoregressions(steps, lags)
    generator, openings = np.random.default_rng([seed, size]), steps[:, :lags].copy()
    for _, block in _blocks(size, count):
        total = block * (size - lags)
        shocks = generator.choice(residuals[0], (1, total)) * generator.standard_normal(total)
        yield sieve_panels(openings, slopes, shocks, np.arange(total).reshape(block, -1)).reshape(block, -1)


def _autoregressions(steps: Floats, lags: int) -> tuple[Floats, Floats]:
    """The slopes and residuals of each row, regressed on a constant and its own lags."""
    dates = steps.shape[1] - lags
    slopes, shocks = np.empty((len(steps), lags)), np.empty((len(steps), dates))
    for row, own in enumerate(steps):
        design = np.column_stack([np.ones(dates), *(own[lags - lag : -lag] for lag in range(1, lags + 1))])
        fit = np.linalg.lstsq(design, own[lags:])[0]
        slopes[row], shocks[row] = fit[1:], own[lags:] - design @ fit
    return slopes, shocks
