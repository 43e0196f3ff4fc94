"""Open each kind of container as a grid of cells."""
