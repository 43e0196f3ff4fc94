"""What came of sending the outbox."""

from dataclasses import dataclass, field


@dataclass(kw_only=True)
class Delivery:
    """What came of sending the outbox, in sentences for the operator."""

    # What was sent, and to whom.
    notes: list[str] = field(default_factory=list)
    # By a message's id: why it has reached nobody, or only some of its recipients.
    unsent: dict[int, str] = field(default_factory=dict)
    partly_sent: dict[int, str] = field(default_factory=dict)
    # By a message's id: the recipients whom the server refused for good.
    bounces: dict[int, list[str]] = field(default_factory=dict)
    # What went wrong in chat and with the webhooks.
    post_problems: list[str] = field(default_factory=list)
    # Whether a mail is left that the server asked us to try later.
    deferred: bool = False

    @property
    def bounced(self) -> list[str]:
        return [problem for problems in self.bounces.values() for problem in problems]

    @property
    def problems(self) -> list[str]:
        found = [*self.bounced, *self.partly_sent.values(), *self.post_problems, *self.unsent.values()]
        return list(dict.fromkeys(found))
