"""Bubble tests that correct for changing volatility."""
