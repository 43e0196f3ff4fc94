"""Compiled loops. They check nothing, release the GIL, and give -inf for an undefined statistic.

A sample `y` holds T + 1 values and starts at 0. The window (a, b) uses the differences from y[a] to y[b].
Inner loops run over slices from index 0: numba then drops its negative-index test, and they vectorise.
Loops over resampled draws take eight at once, as the values of `lanes`.
"""
