"""Cut rolling samples and run the tests on them."""
