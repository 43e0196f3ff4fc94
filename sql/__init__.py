"""Alembic migrations and the analysts' views."""
