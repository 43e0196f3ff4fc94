"""Read a column of dates, however it is spelled."""
