"""`stadf serve`: the schedule, its deployments and the work between nights."""
