"""Prices in: exchanges, files and the practice exchange."""
