"""The desk: web pages, an API and metrics over the queries, for readers who have signed in."""
