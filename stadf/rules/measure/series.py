"""Measure the days of one asset and window whose samples are new or have changed."""

import traceback
from datetime import date

import numpy as np

from stadf.model.records import Cause, Measurement, Reason
from stadf.rules.measure.sample_tests import run_tests, untested
from stadf.rules.measure.samples import DaySample
from stadf.rules.worker_messages import Measured, Measuring, Series


def measure_series(job: Measuring) -> Measured:
    """A pure function: the same job gives the same measurements on any machine, in any order."""
    sampler, found = job.sampler(), Measured()
    wanted = np.zeros(len(job.prices.days), bool)
    for span in job.spans:
        wanted |= (job.prices.days >= np.datetime64(span.first)) & (
            job.prices.days <= np.datetime64(span.last)
        )
    days: set[date] = {*job.prices.days[wanted].tolist(), *job.stored}
    for day in sorted(days):
        sample, hashes = sampler.cut(day), job.stored.get(day, {})
        if sample.digest not in hashes and len(sample.closes):
            measure_sample(job, sample, found)
        if any(is_current != (stored == sample.digest) for stored, is_current in hashes.items()):
            found.current[day] = sample.digest
    return found


def measure_sample(series: Series, sample: DaySample, found: Measured) -> Measurement:
    """Adds to `found`. An error leaves this day untested, so that the others go on."""
    try:
        measurement, profile = run_tests(sample, series.window, series.method)
    except Exception as error:
        measurement, profile = untested(sample, series.window, Cause.FAILED, crashed(error, found)), None
    found.measurements[sample.day] = measurement
    if profile:
        found.profiles[sample.day] = profile
    return measurement


def crashed(error: Exception, found: Measured) -> Reason:
    found.traceback = found.traceback or "".join(traceback.format_exception(error))
    said = f"{type(error).__name__}: {error}".partition("\n")[0].rstrip(".: ")
    return Reason("crashed", {"error": said})
