from email import message_from_bytes, policy

import pytest

from stadf.notify.mail.mime import _message
from stadf.settings import Email


@pytest.mark.parametrize("words", ["2024-06-30: 1 alert, 2 surges; ", "2024-06-30: 币安 Zürich, 1 alert "])
def test_a_subject_of_any_length_is_read_as_it_was_written(words):
    for length in range(60, 90):
        subject, message_id = (words * 4)[:length].strip(), f"<{'a' * length}@b>"
        raw = _message(subject, "text", "html", Email(), message_id).as_bytes()
        message = message_from_bytes(raw, policy=policy.default)
        assert (message["Subject"], message["Message-ID"]) == (subject, message_id)
        assert raw.isascii() and b"\n" not in raw.replace(b"\r\n", b"")
