"""When to try a failed request again, and when to give up."""

from dataclasses import dataclass

from stadf.market.exchanges.failures import Failure, Kind

# Seconds. One request gets PATIENCE for all its tries, and LONGEST_PAUSE more if the exchange asks for it.
PATIENCE = 30.0
LONGEST_PAUSE = 180.0


@dataclass(frozen=True)
class Policy:
    timeout: float
    retries: int
    backoff: float

    def pause(self, failures: int) -> float:
        return float(self.backoff * 2 ** min(failures - 1, 3))

    @property
    def patience(self) -> float:
        """Grows with the settings, so that raising one of them has an effect."""
        pauses = sum(self.pause(failures + 1) for failures in range(self.retries))
        return max(PATIENCE, 1.5 * self.timeout, 1.5 * pauses)


class Attempts:
    """The tries of one request. Times are seconds since the first began."""

    def __init__(self, policy: Policy) -> None:
        self._policy = policy
        self._failures = 0
        self._doubts = 0
        self._asked_to_wait = 0.0

    def timeout(self, elapsed: float) -> float:
        return min(self._policy.timeout, max(1.0, self._time_left(elapsed)))

    def pause_after(self, failure: Failure, elapsed: float) -> float | None:
        """Seconds to wait before the next try, or None to give up."""
        self._failures += 1
        self._doubts += failure.kind is Kind.DOUBTFUL
        self._asked_to_wait += failure.wait
        pause = max(self._policy.pause(self._failures), failure.wait)
        give_up = (
            failure.kind in (Kind.REFUSED, Kind.FATAL)
            or self._failures > self._policy.retries
            or self._doubts > 1
            or self._asked_to_wait > LONGEST_PAUSE
            or pause >= self._time_left(elapsed)
        )
        return None if give_up else pause

    def _time_left(self, elapsed: float) -> float:
        return self._policy.patience + self._asked_to_wait - elapsed
