"""What the tests raise when they cannot give an answer."""

from stadf.errors import InputError


class SampleError(InputError):
    """The sample cannot be tested. This is never evidence that it holds no bubble.

    It is a `ValueError`. Its message names the fault, the column if there are several, and the remedy.

    Examples
    --------
    >>> import stadf
    >>> try:
    ...     stadf.gstadf([1.0, 2.0, 4.0])
    ... except stadf.SampleError as error:
    ...     print(error)
    The series is too short: it has 3 values and the tests need 31. Pass a longer history.
    """


class OptionError(InputError):
    """An argument of a test is misspelt or out of range.

    It is a `ValueError`. Its message says what the argument may be.

    Examples
    --------
    >>> import stadf
    >>> try:
    ...     stadf.gstadf(stadf.simulate(100), kernel="normal")
    ... except stadf.OptionError as error:
    ...     print(error)
    kernel must be one of 'uniform', 'gaussian', not 'normal'.
    """
