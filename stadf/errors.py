"""The errors stadf raises on purpose. Each message names the cause and the remedy."""


class StadfError(Exception):
    """The work could not be done."""

    exit_status = 1


class InputError(StadfError, ValueError):
    """Bad usage, settings or input: trying again unchanged cannot help."""

    exit_status = 2


class SettingsError(InputError):
    """A setting is misspelt, missing or impossible."""


class StoreError(StadfError):
    """The database could not be opened, read or written."""


class MigrationPendingError(StoreError):
    """The database has an older schema than this release reads. It was left as it is."""


class EmptyDatabaseError(MigrationPendingError):
    """The database has none of stadf's tables yet."""
