"""What a reader needs to move about the stored past: its days, its coins, and one asset's closes."""
