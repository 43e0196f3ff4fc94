"""Benchmarks of whole nights and backfills."""
