"""Who may enter the desk, and what they may see there."""
