"""Rolling samples, statuses, the alert rule and its scorecard, as pure functions."""
