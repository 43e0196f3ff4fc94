"""The desk's API: the queries as JSON, and its schema."""
