"""Random failures of the kinds that real exchanges have."""

import random
from collections.abc import Callable
from dataclasses import dataclass

from stadf.errors import InputError
from stadf.market.practice.messages import Reply

_SPOILERS: dict[str, Callable[[Reply, "Faults"], Reply]] = {
    "429": lambda _, faults: Reply(429, b"Too Many Requests", {"Retry-After": str(faults.retry_after)}),
    "500": lambda *_: Reply.html(500),
    "timeout": lambda _, faults: Reply(hang=faults.hang),
    "html": lambda *_: Reply.html(),
    "cut": lambda reply, _: Reply(200, reply.body[: len(reply.body) // 2]),
}


@dataclass(frozen=True)
class Faults:
    """Fail a share `rate` of replies, each in one of the ways in `kinds`.

    A time-out is `hang` seconds of silence and then a closed connection.
    """

    rate: float
    seed: int = 0
    kinds: tuple[str, ...] = tuple(_SPOILERS)
    hang: float = 2.0
    retry_after: int = 0

    def __post_init__(self) -> None:
        if not 0 <= self.rate <= 1:
            raise InputError(f"The fault rate {self.rate} is not a share. Give a number from 0 to 1.")
        if not self.kinds or not set(self.kinds) <= set(_SPOILERS):
            raise InputError(
                f"The fault kinds {self.kinds} are not known. Choose from {', '.join(_SPOILERS)}."
            )

    def draw(self, target: str, attempt: int) -> str | None:
        """The fault of one try at one URL, if any. It does not depend on how threads interleave."""
        dice = random.Random(f"{self.seed} {target} {attempt}")
        return dice.choice(self.kinds) if dice.random() < self.rate else None

    def spoil(self, reply: Reply, kind: str) -> Reply:
        return _SPOILERS[kind](reply, self)
