"""Turn whatever went wrong with a request into a cause, a remedy and a decision."""

from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from enum import Enum, auto

import ccxt
import requests

from stadf.errors import StadfError
from stadf.market.exchanges.venues import Venue


class Kind(Enum):
    PASSING = auto()  # worth every retry
    DOUBTFUL = auto()  # worth one retry
    REFUSED = auto()  # this request will never work
    FATAL = auto()  # no request will work


class Failure(StadfError):
    """A request failed. The words are ours: a reply may hold a page of HTML, and a URL a password."""

    def __init__(self, exchange: str, kind: Kind, cause: str, remedy: str, wait: float = 0) -> None:
        super().__init__(f"{exchange} {cause}. {remedy}.")
        self.exchange, self.kind, self.cause, self.remedy, self.wait = exchange, kind, cause, remedy, wait

    def about(self, symbol: str) -> str:
        return f"Asked for {symbol}, {self}"


class Unreadable(Exception):
    """A reply that is not what was asked for. ccxt would read it as an empty list."""


_LATER = "Run again later; missed days are caught up"
_SLOWER = "Keep rate_limit on, stop other programs that call it from this address, and run again later"


def diagnose(exchange: str, venue: Venue, error: Exception, reply: requests.Response | None) -> Failure:
    """The status outranks ccxt's class, which calls a geo-block an outage and a ban a rate limit."""
    if reply is None:
        return Failure(exchange, *_without_reply(error))
    return Failure(exchange, *_from_reply(venue, error, reply), wait=_retry_after(reply))


def _without_reply(error: Exception) -> tuple[Kind, str, str]:
    if isinstance(error.__cause__, requests.exceptions.SSLError):
        return (
            Kind.DOUBTFUL,
            "could not be reached over TLS",
            "Check the clock and base_url; behind a company proxy, set REQUESTS_CA_BUNDLE to its certificate",
        )
    if isinstance(error, ccxt.RequestTimeout):
        return Kind.PASSING, "did not answer in time", "Check the network, or raise timeout, and run again"
    if isinstance(error.__cause__, OSError):
        return (
            Kind.PASSING,
            "could not be reached",
            "Check the network, and base_url or HTTPS_PROXY if you set them, and run again",
        )
    if isinstance(error, ccxt.AuthenticationError):
        return _NEEDS_KEY
    if isinstance(error, OSError):
        return Kind.FATAL, "could not be called", "Check that REQUESTS_CA_BUNDLE names a certificate file"
    return (
        Kind.REFUSED,
        f"cannot be asked this way through ccxt ({type(error).__name__})",
        "Upgrade ccxt, or choose another exchange",
    )


_NEEDS_KEY = Kind.FATAL, "asks for a key or a password", "Check base_url, or choose a keyless exchange"


def _from_reply(venue: Venue, error: Exception, reply: requests.Response) -> tuple[Kind, str, str]:
    status = reply.status_code
    if status == 418 or any(word in reply.text for word in venue.ban_words):
        return (
            Kind.FATAL,
            "has banned this address for too many requests",
            "Wait until the ban ends, since more requests lengthen it; then keep rate_limit on and stop "
            "other programs that call it from this address",
        )
    if status in (403, 451) or isinstance(error, ccxt.RestrictedLocation):
        return Kind.FATAL, f"blocks this region or network (HTTP {status})", f"Choose {venue.elsewhere}"
    if status in (401, 407):
        return _NEEDS_KEY
    if status == 429 or isinstance(error, ccxt.RateLimitExceeded | ccxt.DDoSProtection):
        return Kind.PASSING, "says that this address sends too many requests", _SLOWER
    if status >= 500 or status == 408:
        return Kind.PASSING, f"answered with a server error (HTTP {status})", _LATER
    if status >= 400:
        return (
            Kind.REFUSED,
            f"refused the request (HTTP {status})",
            "Check the symbol, and base_url if you set it; if they are right, upgrade ccxt",
        )
    if isinstance(error, ccxt.OperationFailed):
        return Kind.PASSING, "says that it is busy or under maintenance", _LATER
    if isinstance(error, ccxt.BaseError):
        return (
            Kind.DOUBTFUL if type(error) is ccxt.ExchangeError else Kind.REFUSED,
            f"refused the request ({type(error).__name__})",
            "Check the symbol; if it is right, upgrade ccxt",
        )
    return (
        Kind.PASSING,
        "sent a web page, or a cut-off or unreadable reply, in place of data",
        "Check that no proxy or login page is in the way, and base_url if you set it, and run again",
    )


def _retry_after(reply: requests.Response) -> float:
    """Seconds to wait. The header holds a count or a date."""
    text = reply.headers.get("Retry-After", "")
    try:
        return max(0.0, float(text))
    except ValueError:
        pass
    try:
        moment = parsedate_to_datetime(text)
    except ValueError:
        return 0.0
    return max(0.0, (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds())
