"""Figures that take all of a day's assets together."""
