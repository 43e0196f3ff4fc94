"""Jinja templates and their styles."""
