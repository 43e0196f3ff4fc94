"""The stages of a night or a backfill, free of Prefect."""
