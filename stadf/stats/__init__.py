"""Bubble tests: arrays in, frozen results out."""
