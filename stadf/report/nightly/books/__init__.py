"""The parts of a night's report that are about the books."""
