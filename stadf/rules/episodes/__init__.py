"""One module for each kind of episode: the rule that opens and ends it."""
