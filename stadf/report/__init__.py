"""Reports, mail and chat notices."""
