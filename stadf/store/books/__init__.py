"""The stored books."""
