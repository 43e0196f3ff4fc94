"""Stored hashes never change, however a reason is worded. The expected ones are those that homes hold."""

from datetime import date, timedelta

import numpy as np
import pytest

from stadf.model.records import Prices, Reason
from stadf.rules.measure.sample_hash import sample_hash
from stadf.rules.measure.samples import Sampler
from stadf.settings import load_settings

FIRST, DAYS = date(2020, 1, 1), np.arange(400)
WAVE = 100.0 + DAYS % 50 * 2 + DAYS % 7


def prices(closes, missing=(), volumes=None, fresh_starts=()):
    kept = np.delete(DAYS, list(missing))
    volumes = None if volumes is None else volumes[kept]
    return Prices(
        np.datetime64(FIRST) + kept, closes[kept], np.full(len(kept), np.nan), volumes, fresh_starts
    )


def jump(factor):
    return np.where(DAYS >= 380, WAVE * factor, WAVE)


CASES = {
    "tested": (prices(WAVE), 399, "6e877262f5ccb01f"),
    "no-prices": (prices(WAVE), 1000, "b06190e9ef97e3d3"),
    "stale": (prices(WAVE), 405, "35fded30174b3a5a"),
    "short": (prices(WAVE), 20, "0d957ef66007e8dc"),
    "currency": (prices(WAVE), 399, "d772bb07eeca8efb"),
    "gappy": (prices(WAVE, range(100, 390, 4)), 399, "4a727639d2e4ced1"),
    "constant": (prices(np.ones(400)), 399, "51f78f2463b240b1"),
    "pegged": (prices(1 + DAYS % 2 / 1024), 399, "f2c6b6485d261d16"),
    "still": (prices(100.0 + DAYS // 4 * 4), 399, "1150203961e594d1"),
    "gap": (prices(WAVE, range(370, 380)), 399, "f35daee8f657b21f"),
    "jump": (prices(jump(2048)), 399, "cf0bc2dfc19131fd"),
    "jump-after-gap": (prices(jump(1 / 8), [379]), 399, "c5a676dd968a2214"),
    "jump-untraded": (prices(jump(6), volumes=1.0 * (DAYS != 380)), 399, "97ac860db96108c7"),
    "replaced": (prices(WAVE, fresh_starts=(date(2021, 1, 15),)), 399, "c29aa9f1cf2a66c9"),
}


@pytest.mark.parametrize("code", CASES)
def test_each_kind_of_sample_keeps_its_released_hash(code, tmp_path):
    series, day, expected = CASES[code]
    sampler = Sampler(series, 365, load_settings(tmp_path).method, currency=code == "currency")
    sample = sampler.cut(FIRST + timedelta(day))
    why = sample.why or Reason("tested")
    assert ((why.facts or {}).get("break", why.code), sample.digest) == (code, expected)


def test_a_new_reason_is_hashed_by_its_code_and_facts():
    def of(code, **facts):
        return sample_hash(DAYS, WAVE, Reason(code, facts), None)

    assert of("thin", a=1, b=2) == of("thin", b=2, a=1)
    assert len({of("thin", a=1), of("thin", a=2), of("frozen", a=1)}) == 3
