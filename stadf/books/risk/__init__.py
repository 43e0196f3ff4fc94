"""What a book could lose: its figures, scenarios, limits and track record."""
