"""One open run: its context, progress, log and summary."""
