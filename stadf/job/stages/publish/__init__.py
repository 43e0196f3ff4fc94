"""The publish stage: value the books, then write each audience's page and queue its mail."""
