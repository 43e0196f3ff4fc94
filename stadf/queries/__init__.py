"""The read model: plain answers from the database, for the mail, the pages and the commands."""
