"""What the tests return, and how it prints and plots."""
