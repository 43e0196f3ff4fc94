"""The stored side of signing in to the desk."""
