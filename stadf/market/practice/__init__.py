"""The practice exchange."""
