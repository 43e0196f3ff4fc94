"""Make calls to one exchange at its pace, and retry them by its rules."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from stadf.market.exchanges.bans import Bans
from stadf.market.exchanges.failures import Failure, diagnose
from stadf.market.exchanges.retry import Attempts, Policy
from stadf.market.exchanges.transport import Transport
from stadf.market.exchanges.venues import Quota, Venue

log = logging.getLogger(__name__)

T = TypeVar("T")


class Stopped(BaseException):
    """Nobody wants the answer any more. Not an Exception, since ccxt swallows those in places."""


class Pacer:
    def __init__(
        self, name: str, venue: Venue, policy: Policy, transport: Transport, bans: Bans, stop: threading.Event
    ) -> None:
        self._name, self._venue, self._policy = name, venue, policy
        self._transport, self._bans, self._stop = transport, bans, stop
        # When each weight that counts towards the quota was spent.
        self._spent: deque[tuple[float, int]] = deque()

    @contextmanager
    def single_try(self, timeout: float) -> Iterator[None]:
        """Give each call one short try."""
        policy = self._policy
        self._policy = Policy(min(policy.timeout, timeout), retries=0, backoff=0)
        try:
            yield
        finally:
            self._policy = policy

    def call(self, attempt: Callable[[float], T], what: str, quota: Quota | None = None) -> T:
        """`attempt` takes its time-out in seconds. `what` goes into the log, so it holds no address."""
        attempts, began = Attempts(self._policy), time.monotonic()
        while True:
            if quota:
                began += self._keep_to(quota)
            if self._stop.is_set():
                raise Stopped
            self._transport.reply = None
            try:
                answer = attempt(attempts.timeout(time.monotonic() - began))
            except Failure:
                raise
            except Exception as error:
                failure = diagnose(
                    self._name, self._venue, error, self._transport.reply, self._transport.clock.now()
                )
            else:
                if quota and quota.rows_per_weight and isinstance(answer, list):
                    self._spent.append((time.monotonic(), len(answer) // quota.rows_per_weight))
                return answer
            pause = attempts.pause_after(failure, time.monotonic() - began)
            if pause is None:
                log.warning("Asked for %s, %s %s. Giving up.", what, self._name, failure.cause)
                if failure.lasts:
                    self._bans.remember(failure)
                raise failure
            log.info("Asked for %s, %s %s. Trying again in %.1f s.", what, self._name, failure.cause, pause)
            self._stop.wait(pause)

    def _keep_to(self, quota: Quota) -> float:
        """Wait until the quota has room for one more request, and return the seconds waited."""
        free_at = 0.0
        while sum(weight for _, weight in self._spent) + quota.per_request > quota.weight:
            free_at = self._spent.popleft()[0] + quota.seconds
        wait = max(0.0, free_at - time.monotonic())
        self._stop.wait(wait)
        self._spent.append((time.monotonic(), quota.per_request))
        return wait
