"""Turn one sample into a measurement. The status comes later, from the rules."""

from stadf.model.profile_codec import pack_profile
from stadf.model.records import Cause, Measurement, Reason
from stadf.rules.measure.samples import DaySample
from stadf.settings import Method
from stadf.stats.errors import SampleError


def run_tests(sample: DaySample, window: int, method: Method) -> tuple[Measurement, bytes | None]:
    """The measurement, and its packed variance profile if the sample could be tested."""
    if sample.cause:
        return untested(sample, window, sample.cause, sample.why), None
    # Imported here, so that a run with nothing to test does not load numba.
    from stadf.stats.screen import screen

    try:
        found = screen(sample.closes, scale=method.scale)
    except SampleError as error:
        return untested(sample, window, Cause.FLAT, Reason("refused", {"error": str(error)})), None
    runup_start = runup_close = peak_day = peak_close = None
    if found.live_start is not None:
        peak = found.live_start + int(sample.closes[found.live_start :].argmax())
        runup_start, runup_close = sample.date_at(found.live_start), float(sample.closes[found.live_start])
        peak_day, peak_close = sample.date_at(peak), float(sample.closes[peak])
    measurement = untested(sample, window, None, None)._replace(
        sadf=found.sadf,
        gsadf=found.gsadf,
        stadf=found.stadf,
        gstadf=found.gstadf,
        p_sadf=found.p_sadf,
        p_gsadf=found.p_gsadf,
        p_stadf=found.p_stadf,
        p_gstadf=found.p_gstadf,
        p_corrected=found.p_corrected,
        span_start=sample.date_at(found.span[0]),
        span_end=sample.date_at(found.span[1]),
        direction=found.direction,
        live_tadf=found.live_tadf,
        p_live=found.p_live,
        runup_start=runup_start,
        runup_close=runup_close,
        peak_day=peak_day,
        peak_close=peak_close,
        min_window=found.min_window,
        bandwidth=found.bandwidth,
    )
    return measurement, pack_profile(sample.ordinals, found.eta)


def untested(sample: DaySample, window: int, cause: Cause | None, why: Reason | None) -> Measurement:
    """A measurement that describes the sample and holds no test figures."""
    if not len(sample.closes):
        return Measurement(sample.day, window, sample.digest, cause, why)
    return Measurement(
        sample.day,
        window,
        sample.digest,
        cause,
        why,
        close=float(sample.closes[-1]),
        sample_start=sample.date_at(0),
        sample_size=len(sample.closes) - 1,
        missing_days=sample.missing_days,
        break_day=sample.last_break.day if sample.last_break else None,
    )


def second_opinions(measurement: Measurement, sample: DaySample, method: Method) -> Measurement:
    """The measurement with the three bootstrap p-values, if the sample allows them."""
    from stadf.stats.screen import second_opinions

    try:
        found = second_opinions(sample.closes, scale=method.scale)
    except SampleError:
        return measurement
    return measurement._replace(p_sadf_b=found.p_sadf_b, p_sbz=found.p_sbz, p_sign_union=found.p_sign_union)
