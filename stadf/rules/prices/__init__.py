"""What is wrong or special in a price series: bad prints, breaks, pegs and listing events."""
