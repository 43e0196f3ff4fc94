"""Turn whatever went wrong with a request into a cause, a remedy and a decision."""

import re
from contextlib import suppress
from enum import Enum, auto

import requests

from stadf.errors import StadfError
from stadf.market.exchanges.clock import moment
from stadf.market.exchanges.venues import Venue


class Kind(Enum):
    TRANSIENT = auto()  # worth every retry
    DOUBTFUL = auto()  # worth one retry
    REFUSED = auto()  # this request will never work
    FATAL = auto()  # no request will work


class Failure(StadfError):
    """A request failed. The words are ours: a reply may hold a page of HTML, and a URL a password."""

    def __init__(self, exchange: str, kind: Kind, cause: str, remedy: str, wait: float = 0) -> None:
        super().__init__(f"{exchange} {cause}. {remedy}.")
        self.exchange, self.kind, self.cause, self.remedy, self.wait = exchange, kind, cause, remedy, wait
        # Whether a new run, a little later, could do better.
        self.is_transient = kind in (Kind.TRANSIENT, Kind.DOUBTFUL) and not self.lasts

    def for_all(self) -> "Failure":
        """The same failure, as the reason to give the exchange up."""
        fatal = Failure(self.exchange, Kind.FATAL, self.cause, self.remedy)
        fatal.is_transient = self.is_transient
        return fatal

    @property
    def lasts(self) -> bool:
        """Whether the next run could still find the exchange refusing this address."""
        return self.wait > 0 and self.cause in (_BANNED, _MAYBE_BANNED, _TOO_MANY)

    def about(self, symbol: str) -> str:
        return f"Asked for {symbol}, {self}"


class Unreadable(Exception):
    """A reply that is not what was asked for. ccxt would read it as an empty list."""


_LATER = "Run again later; missed days are caught up"
_BANNED = "has banned this address for too many requests"
_MAYBE_BANNED = f"{_BANNED}, or blocks this region or network (HTTP 403)"
_TOO_MANY = "says that this address sends too many requests"
_SLOWER = "Keep rate_limit on, stop other programs that call it from this address, and run again later"


def diagnose(
    exchange: str, venue: Venue, error: Exception, reply: requests.Response | None, now: float
) -> Failure:
    """The status outranks ccxt's class, which calls a geo-block an outage and a ban a rate limit."""
    if reply is None:
        return Failure(exchange, *_without_reply(error))
    kind, cause, remedy = _from_reply(venue, error, reply)
    usual = {_BANNED: venue.ban, _MAYBE_BANNED: venue.ban, _TOO_MANY: venue.block}.get(cause, 0)
    return Failure(exchange, kind, cause, remedy, wait=_wait(reply, now) or usual)


def _without_reply(error: Exception) -> tuple[Kind, str, str]:
    import ccxt

    if isinstance(error.__cause__, requests.exceptions.SSLError):
        return (
            Kind.DOUBTFUL,
            "could not be reached over TLS",
            "Check the clock and base_url; behind a company proxy, set REQUESTS_CA_BUNDLE to its certificate",
        )
    if isinstance(error, ccxt.RequestTimeout):
        return Kind.TRANSIENT, "did not answer in time", "Check the network, or raise timeout, and run again"
    if isinstance(error.__cause__, OSError):
        return (
            Kind.TRANSIENT,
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
    import ccxt

    status = reply.status_code
    if status == 418 or any(word in reply.text for word in venue.ban_words):
        return (
            Kind.FATAL,
            _BANNED,
            "Wait until the ban ends, since more requests lengthen it; then keep rate_limit on and stop "
            "other programs that call it from this address",
        )
    if status == 403 and venue.bans_with_403:
        remedy = (
            f"Choose {venue.elsewhere}, if it goes on; a ban ends after about {venue.ban / 60:.0f} minutes"
        )
        return Kind.FATAL, _MAYBE_BANNED, remedy
    if status in (403, 451) or isinstance(error, ccxt.RestrictedLocation):
        return Kind.FATAL, f"blocks this region or network (HTTP {status})", f"Choose {venue.elsewhere}"
    if status in (401, 407):
        return _NEEDS_KEY
    if status == 429 or isinstance(error, ccxt.RateLimitExceeded | ccxt.DDoSProtection):
        return Kind.TRANSIENT, _TOO_MANY, _SLOWER
    if status >= 500 or status == 408:
        return Kind.TRANSIENT, f"answered with a server error (HTTP {status})", _LATER
    if status >= 400:
        return (
            Kind.REFUSED,
            f"refused the request (HTTP {status})",
            "Check the symbol, and base_url if you set it; if they are right, upgrade ccxt",
        )
    if isinstance(error, ccxt.OperationFailed):
        return Kind.TRANSIENT, "says that it is busy or under maintenance", _LATER
    # ccxt takes a reply that lacks the exchange's code for success as a refusal, even if it is empty.
    if isinstance(error, ccxt.BaseError) and reply.text.strip() not in ("", "[]", "{}", "null"):
        return (
            Kind.DOUBTFUL if type(error) is ccxt.ExchangeError else Kind.REFUSED,
            f"refused the request ({type(error).__name__})",
            "Check the symbol; if it is right, upgrade ccxt",
        )
    return (
        Kind.TRANSIENT,
        "sent a web page, or a cut-off or unreadable reply, in place of data",
        "Check that no proxy or login page is in the way, and base_url if you set it, and run again",
    )


def _wait(reply: requests.Response, now: float) -> float:
    """The seconds that a reply asks for: in Retry-After, as a count or a date, or in Binance's words."""
    text = reply.headers.get("Retry-After", "")
    with suppress(ValueError):
        return max(0.0, float(text))
    # The reply's own date, since a ban may be the first thing that a run hears.
    now = moment(reply.headers.get("Date", "")) or now
    if until := re.search(r"banned until (\d{13})", reply.text):
        return max(0.0, int(until[1]) / 1000 - now)
    return max(0.0, (moment(text) or now) - now)
