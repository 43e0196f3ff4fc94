"""Start and configure the Prefect server that a run reports to."""
