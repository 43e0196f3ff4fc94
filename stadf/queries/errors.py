"""What a query raises when it has no answer."""

from typing import Any


class NotStoredError(LookupError):
    """What was asked for is not stored. The code and facts say what is, and the report words them."""

    def __init__(self, code: str, **facts: Any) -> None:
        super().__init__(code)
        self.code, self.facts = code, facts
