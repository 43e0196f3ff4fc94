"""What the tests raise when they cannot give an answer."""

from stadf.errors import InputError


class SampleError(InputError):
    """The sample cannot be tested. This is never evidence that it holds no bubble."""


class OptionError(InputError):
    """An argument of a test is misspelt or out of range."""
