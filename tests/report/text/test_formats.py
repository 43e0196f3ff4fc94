import subprocess
import sys
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stadf.model.records import Status
from stadf.report.text.csv_cells import csv_cell
from stadf.report.text.formats import one_line, percent, price, pvalue, sentence


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (55841.19, "55,841"),
        (1913, "1,913.00"),
        (9.5, "9.500"),
        (0.99999, "1.000"),
        (0.05431, "0.05431"),
        (8.123e-6, "0.000008123"),
        (3e-20, "3.000e-20"),
        (0, "0"),
        (None, "\N{EN DASH}"),
        (float("nan"), "\N{EN DASH}"),
    ],
)
def test_price(value, text):
    assert price(value) == text


@given(st.floats(1e-15, 1e15))
def test_a_price_keeps_four_digits(value):
    assert float(price(value).replace(",", "")) == pytest.approx(value, rel=5.1e-4, abs=0)


@pytest.mark.parametrize(
    ("p", "text"),
    [(0, "<0.001"), (0.001, "0.001"), (0.05, "0.050"), (0.456, "0.46"), (1, "1.00"), (None, "\N{EN DASH}")],
)
def test_pvalue(p, text):
    assert pvalue(p) == text


@pytest.mark.parametrize("level", [0.01, 0.05, 0.1])
def test_no_sign_flip_pvalue_is_printed_on_the_wrong_side_of_a_level(level):
    for p in [10 / draws for draws in range(10, 1000)]:
        assert (float(pvalue(p)) <= level) == (p <= level)


def test_percent_never_rounds_to_nothing_or_everything():
    assert [percent(share) for share in (0, 0.003, -0.998, 12.5)] == ["0%", "0.3%", "-99.8%", "1,250%"]


def test_a_change_too_small_to_show_has_no_sign():
    shares = (0, -0.0001, 0.0001, -0.001, 0.001)
    assert [percent(share, signed=True) for share in shares] == ["0%", "0.0%", "0.0%", "-0.1%", "+0.1%"]


def test_foreign_text_becomes_one_line():
    assert one_line("a\r\nb\u2028c\u202ed\x00") == "a b c d"
    assert one_line("abcdef", 4) == "abc…"
    assert [sentence(text) for text in ("too short", "binance:BTC failed", "")] == [
        "Too short.",
        "binance:BTC failed.",
        "",
    ]


@pytest.mark.parametrize(
    "text", ["=cmd()", "+1", "-A1", "@SUM(1)", " =1", "\t1", "\n=1", "\uff1d1", "\u200b=1"]
)
def test_formulas_become_text(text):
    assert csv_cell(text) == "'" + text


def test_other_cells_are_unchanged():
    values = [-1.5, np.float64(0.1), np.int64(-3), None, np.nan, True, date(2021, 2, 20), Status.ALERT, "a=b"]
    assert list(map(csv_cell, values)) == ["-1.5", "0.1", "-3", "", "", "true", "2021-02-20", "alert", "a=b"]


def test_formats_and_cells_load_nothing_heavy():
    code = "import sys, stadf.report.text.formats, stadf.report.text.csv_cells; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"jinja2", "matplotlib", "pandas", "pydantic"} & set(loaded.split())
