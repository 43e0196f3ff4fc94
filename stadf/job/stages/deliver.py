"""The deliver stage: queue the webhooks' events, send the outbox, and then call the heartbeat."""

from dataclasses import dataclass

from stadf.job.run.context import RunContext
from stadf.job.stages.publish.stage import Published
from stadf.notify.heartbeat import send_heartbeat
from stadf.notify.outbox import send_report
from stadf.notify.webhooks.feed import queue_events
from stadf.report.text.formats import counted


@dataclass(frozen=True)
class Delivered:
    messages: int

    def __str__(self) -> str:
        return counted(self.messages, "message")


def deliver(run: RunContext, published: Published) -> Delivered:
    if run.silent:
        return Delivered(0)
    summary = run.summary
    if run.is_latest:
        with run.database.begin() as connection:
            queue_events(connection, run.settings, run.config.id, published.day)
    delivery = send_report(run.database, run.settings, published.day, published.reports[0].page)
    summary.mail += delivery.notes
    summary.problems += delivery.problems
    if problem := send_heartbeat(run.settings):
        summary.problems.append(problem)
    return Delivered(len(delivery.notes))
