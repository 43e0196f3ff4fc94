"""Find the table in a grid, and the meaning of its columns."""
