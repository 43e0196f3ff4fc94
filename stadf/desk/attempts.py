"""Limits on signing in. They count readers and strangers alike, and so tell nobody who is a reader."""

import math
import time

from fastapi import HTTPException, Request
from limits import RateLimitItem, RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import MovingWindowRateLimiter

from stadf.report.text.formats import counted

# Wrong tokens and links are counted apart from requests for a link.
PER_CLIENT = RateLimitItemPerMinute(30, 15)
PER_ADDRESS = RateLimitItemPerMinute(5, 15)


class SignInAttempts:
    """Each method raises a 429 once its limit is reached."""

    def __init__(self) -> None:
        self._limiter = MovingWindowRateLimiter(MemoryStorage())

    def count_link_request(self, request: Request, address: str) -> None:
        self._count(PER_CLIENT, "link", _client(request))
        self._count(PER_ADDRESS, "address", address)

    def count_failure(self, request: Request) -> None:
        """Only failures count, so a stranger behind the same proxy cannot lock a reader out."""
        self._count(PER_CLIENT, "failure", _client(request))

    def _count(self, limit: RateLimitItem, *key: str) -> None:
        if not self._limiter.hit(limit, *key):
            wait = max(1, math.ceil(self._limiter.get_window_stats(limit, *key).reset_time - time.time()))
            minutes = counted(math.ceil(wait / 60), "minute")
            detail = f"There were too many attempts to sign in. Try again in {minutes}."
            raise HTTPException(429, detail, {"Retry-After": str(wait)})


def _client(request: Request) -> str:
    return request.client.host if request.client else ""
