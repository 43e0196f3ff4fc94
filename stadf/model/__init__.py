"""The records that every layer shares. They hold data, and apply no rule."""
