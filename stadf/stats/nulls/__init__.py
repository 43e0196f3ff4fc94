"""Null distributions: shipped, simulated or resampled."""
