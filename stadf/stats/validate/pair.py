"""Checks two series, and keeps the dates that they share."""

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.defaults import MIN_SIZE
from stadf.stats.errors import SampleError
from stadf.stats.validate.series import Sample, checked


def checked_pair(y: ArrayLike, x: ArrayLike, test: str) -> tuple[Sample, Sample]:
    """Two Series are matched by label, and anything else by position. Both get the same labels."""
    first, second = _named("y", y, test), _named("x", x, test)
    if first.labels is None or second.labels is None:
        if first.size != second.size:
            raise SampleError(
                f"y has {first.size + 1:,} values and x has {second.size + 1:,}, so they cannot be matched "
                "by position. Cut them to the same dates, or pass two Series indexed by date."
            )
        labels = second.labels if first.labels is None else first.labels
        return first._replace(labels=labels), second._replace(labels=labels)
    if first.labels.equals(second.labels):
        return first, second
    if not (first.labels.is_unique and second.labels.is_unique):
        raise SampleError("y and x cannot be matched, as a label repeats. Keep one value for each date.")
    places = second.labels.get_indexer(first.labels)
    shared = places >= 0
    if (count := int(shared.sum())) <= MIN_SIZE:
        raise SampleError(
            f"y and x have {count or 'no'} dates in common, and the test needs {MIN_SIZE + 1}: y runs from "
            f"{_span(first)}, and x from {_span(second)}. Pass series that cover the same period, with the "
            "same kind of dates and time zone."
        )
    if np.any(np.diff(places[shared]) < 0):
        raise SampleError("y and x have their common labels in different orders. Put both oldest first.")
    labels = first.labels[shared]
    return (
        _named("y", first.values[shared], test)._replace(labels=labels),
        _named("x", second.values[places[shared]], test)._replace(labels=labels),
    )


def _named(name: str, series: ArrayLike, test: str) -> Sample:
    try:
        return checked(series, test)
    except SampleError as error:
        raise SampleError(f"{name}: {error}") from None


def _span(sample: Sample) -> str:
    return f"{sample.label(0)} to {sample.label(sample.size)}"
