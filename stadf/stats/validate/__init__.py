"""Check series, frames, dates and options before any arithmetic."""
