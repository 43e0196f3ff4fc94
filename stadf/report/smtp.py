"""The released import path of the mail client, which lives in `stadf.notify.mail.smtp`."""

from stadf.notify.mail.smtp import MailError, Refusal, probe, send

__all__ = ["MailError", "Refusal", "probe", "send"]
