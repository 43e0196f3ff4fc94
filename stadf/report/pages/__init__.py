"""The pages other than the nightly report."""
