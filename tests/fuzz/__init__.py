"""Fuzzers for whatever reads a user's file. Run one with `python -m tests.fuzz.run prices`."""
