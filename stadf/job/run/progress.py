"""How a run tells whoever started it what it is doing."""


class Progress:
    """Says nothing. The terminal and Prefect's log each have a subclass."""

    def say(self, text: str) -> None:
        """One line worth keeping."""

    def start(self, label: str, total: int | None = None) -> None:
        """A new step begins, and any earlier one has ended."""

    def advance(self, done: int = 1, *, more: int = 0) -> None:
        """`done` units were finished, and `more` were added to the total."""

    def waiting_for_lock(self) -> None:
        self.say("Another run is using the database; waiting for it to finish.")
