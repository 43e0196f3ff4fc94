"""The nightly report, as a page and as a mail."""
