"""A book's risk in words, for the mail, the pages and the terminal."""
