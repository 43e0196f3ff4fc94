"""Slow versions of the statistics and rules, written straight from their formulas."""
