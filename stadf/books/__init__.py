"""What a book is worth and what it stands to lose. Nothing here reads the database or writes words."""
