"""The deliver stage: the chat notice, the outbox, and then the heartbeat."""

from dataclasses import dataclass

from stadf.job.run.context import RunContext
from stadf.job.stages.publish import Published
from stadf.notify import chat
from stadf.notify.failures import send_heartbeat
from stadf.notify.outbox import send_mail
from stadf.report.text.formats import counted
from stadf.store.reports import record_chat


@dataclass(frozen=True)
class Delivered:
    messages: int

    def __str__(self) -> str:
        return counted(self.messages, "message")


def deliver(run: RunContext, published: Published) -> Delivered:
    if run.quiet:
        return Delivered(0)
    summary, before = run.summary, len(run.summary.mail)
    if published.chat_pending:
        summary.problems += chat.notify(run.settings.chat, summary.subject, summary.digest)
        with run.database.begin() as connection:
            record_chat(connection, published.day)
    send_mail(run.database, run.settings, summary)
    if problem := send_heartbeat(run.settings):
        summary.problems.append(problem)
    return Delivered(len(summary.mail) - before)
