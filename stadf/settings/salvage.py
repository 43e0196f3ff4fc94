"""What can still be read from broken settings."""

from pathlib import Path

from stadf.settings.model import Settings


def salvage_settings(home: Path | str | None) -> Settings | None:
    return None
