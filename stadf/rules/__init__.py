"""What the prices mean, as pure functions: measurements, verdicts, episodes and news."""
