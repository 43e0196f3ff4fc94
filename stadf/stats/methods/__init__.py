"""The statistical tests, a family to a module."""
