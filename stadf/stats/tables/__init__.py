"""Null tables."""
