"""Figures and records in words."""
