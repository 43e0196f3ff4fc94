"""The fetch stage: choose the assets, download their prices and store them."""
