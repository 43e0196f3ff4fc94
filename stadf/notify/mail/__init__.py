"""Build a message and hand it to a mail server."""
