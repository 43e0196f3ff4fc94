"""The deliver stage: the chat notice, the outbox, and then the heartbeat."""

from dataclasses import dataclass

from stadf.job.run.context import RunContext
from stadf.job.stages.publish import Published
from stadf.model.audience import FIRM
from stadf.notify import chat
from stadf.notify.heartbeat import send_heartbeat
from stadf.notify.outbox import send_report
from stadf.report.text.formats import counted
from stadf.store.reports import record_chat


@dataclass(frozen=True)
class Delivered:
    messages: int

    def __str__(self) -> str:
        return counted(self.messages, "message")


def deliver(run: RunContext, published: Published) -> Delivered:
    if run.silent:
        return Delivered(0)
    summary = run.summary
    if published.chat_pending:
        summary.problems += chat.notify(run.settings.chat, published.subject, published.chat_text)
        with run.database.begin() as connection:
            record_chat(connection, published.day, FIRM)
    delivery = send_report(run.database, run.settings, published.day, published.page)
    summary.mail += delivery.notes
    summary.problems += delivery.problems
    if problem := send_heartbeat(run.settings):
        summary.problems.append(problem)
    return Delivered(len(delivery.notes))
