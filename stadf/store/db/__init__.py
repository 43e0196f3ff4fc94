"""The database itself: connections, locks, migrations and bulk writes."""
