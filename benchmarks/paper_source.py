"""Reads the printed tables from the LaTeX source of the paper, arXiv:2012.13937."""

import re

import pandas as pd

TESTS = ["sadf", "sadf_b", "sbz_union", "sign", "sign_union", "stadf"]
COIN_TESTS = ["sadf", "sadf_b", "sbz_union", "sign_union", "stadf"]
# In the order of Tables 1 to 6, each with its arguments to stadf.volatility_path.
DESIGNS = {
    "shift_0.5": ("shift", 0.5),
    "shift_0.3": ("shift", 0.3),
    "shift_0.7": ("shift", 0.7),
    "double_shift": ("double-shift", 0.5),
    "logistic": ("logistic", 0.5),
    "trend": ("trend", 0.5),
}
CELL = ["volatility", "sigma_ratio", "delta", "T"]


def rows_of(source, label, columns):
    """The rows of a table that have `columns` cells and end in a number."""
    table = re.search(rf"\\label{{{label}}}(.*?)\\end{{table}}", source, re.DOTALL)
    if table is None:
        raise ValueError(f"it has no table labelled {label}")
    lines = (line.split("\\\\")[0].split("&") for line in table[1].splitlines())
    return [cells for cells in lines if len(cells) == columns and re.fullmatch(r"\s*[\d.]+\s*", cells[-1])]


def size_and_power(source):
    records = []
    for number, design in enumerate(DESIGNS, start=1):
        ratio = None
        for first, delta, *rates in rows_of(source, f"tab_{number}", 14):
            ratio = first.strip(" $") or ratio
            records.append([design, ratio, float(delta), 100, *map(float, rates[:6])])
            records.append([design, ratio, float(delta), 200, *map(float, rates[6:])])
    return pd.DataFrame(records, columns=CELL + TESTS).set_index(CELL)


def coins(source):
    records = {coin.strip(): list(map(float, values)) for coin, *values in rows_of(source, "tab_emp", 6)}
    return pd.DataFrame.from_dict(records, orient="index", columns=COIN_TESTS)
