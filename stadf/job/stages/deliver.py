"""The deliver stage: the chat notice, the outbox, and then the heartbeat."""

from dataclasses import dataclass

from stadf.job.run.context import RunContext
from stadf.job.stages.publish.stage import Published
from stadf.model.audience import addressed_to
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
    for report in published.reports:
        if report.chat_pending:
            own = addressed_to(run.settings, report.audience).chat
            summary.problems += chat.notify(own, report.subject, report.chat_text)
            with run.database.begin() as connection:
                record_chat(connection, published.day, report.audience)
    delivery = send_report(run.database, run.settings, published.day, published.reports[0].page)
    summary.mail += delivery.notes
    summary.problems += delivery.problems
    if problem := send_heartbeat(run.settings):
        summary.problems.append(problem)
    return Delivered(len(delivery.notes))
