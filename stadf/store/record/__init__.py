"""The record: what was sent to whom, and what people decided. It is only ever added to."""
