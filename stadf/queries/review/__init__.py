"""A period as a committee or an auditor reads it: what happened, what was told, and what was decided."""
