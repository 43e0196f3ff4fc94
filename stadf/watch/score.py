"""Turn one sample into the figures of a result. The status comes later, from the alert rule."""

from stadf.settings import Method
from stadf.stats.errors import SampleError
from stadf.stats.screen import screen
from stadf.watch.profiles import pack_profile
from stadf.watch.records import Cause, Result, Status
from stadf.watch.samples import Sample


def score(sample: Sample, window: int, method: Method) -> tuple[Result, bytes | None]:
    """The result, and its packed variance profile if the sample could be tested."""
    if sample.cause:
        return untested(sample, window, sample.cause, sample.why), None
    try:
        found = screen(sample.closes, scale=method.scale)
    except SampleError as error:
        return untested(sample, window, Cause.FLAT, f"The sample cannot be tested: {error}"), None
    except (ArithmeticError, ValueError) as error:
        return untested(sample, window, Cause.FAILED, f"The tests failed on this sample: {error}."), None
    result = untested(sample, window, None, "")._replace(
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
        min_window=found.min_window,
        bandwidth=found.bandwidth,
    )
    if found.live_start is not None:
        peak = found.live_start + int(sample.closes[found.live_start :].argmax())
        result = result._replace(
            runup_start=sample.date_at(found.live_start),
            runup_close=float(sample.closes[found.live_start]),
            peak_day=sample.date_at(peak),
            peak_close=float(sample.closes[peak]),
        )
    return result, pack_profile(sample.ordinals, found.eta)


def untested(sample: Sample, window: int, cause: Cause | None, why: str) -> Result:
    """A result that describes the sample and holds no test figures."""
    if not len(sample.closes):
        return Result(sample.day, window, Status.UNTESTED, why, sample.digest, cause)
    return Result(
        sample.day,
        window,
        Status.UNTESTED,
        why,
        sample.digest,
        cause,
        close=float(sample.closes[-1]),
        sample_start=sample.date_at(0),
        sample_size=len(sample.closes) - 1,
        missing_days=sample.missing_days,
        break_day=sample.last_break.day if sample.last_break else None,
    )
