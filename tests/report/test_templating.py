import re

import pytest

from stadf.errors import InputError
from stadf.notify.mail.mime import failure_message
from stadf.report.nightly.render import render_index, render_night
from stadf.settings import Email
from tests.support.made_up_nights import DAY, asset, night

NIGHT = night(asset("<b>X", "alert"))


def override(home, name, content):
    path = home / "templates" / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def test_overrides_replace_or_extend_ours(tmp_path):
    override(tmp_path, "subject.txt", "[Risk]\n{{ view.subject }}\n".encode("utf-16"))
    override(tmp_path, "report.css", "@media print{#x{color:red}}")
    override(tmp_path, "index.html", "{{ days | length }} days")
    override(tmp_path, "mail.css", "h1 { color: teal }")
    block = "{% block brand %}Acme {{ view.rows[0].name }}{% endblock %}"
    override(tmp_path, "report.html", '{% extends "stadf/report.html" %}' + block)
    rendered = render_night(NIGHT, tmp_path)
    assert rendered.subject == "[Risk] 2021-02-20: 1 bubble alert open (<b>X)"
    assert all(part in rendered.page for part in ("Acme &lt;b&gt;X", "{#x{color:red}}", "How to read this"))
    assert re.search(r'<h1 style="color: ?teal', rendered.html)
    assert render_index([], tmp_path) == "0 days"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("report.html", "fine\n{% if %}", "Expected an expression"),
        ("table.html", "fine\n{{ view.nothing }}", "no attribute 'nothing'"),
        ("mail.html", "fine\n{{ 1 / 0 }}", "division by zero"),
        ("mail.txt", "fine\n{% include 'gone.txt' %}", "no template 'gone.txt'"),
        ("summary.txt", "fine\n{{ 'a' | price }}", "must be real number"),
        ("subject.txt", "fine\n{{ 1 | nofilter }}", "No filter named"),
        ("base.html", "\n{% extends 'base.html' %}", "it loads itself"),
        ("mail.css", b"fine\ncaf\xe9", "not UTF-8"),
    ],
)
def test_a_broken_override_names_its_file_and_line(tmp_path, name, content, cause):
    path = override(tmp_path, name, content)
    with pytest.raises(InputError, match=f"^{re.escape(str(path))}, line 2: .*{cause}"):
        render_night(NIGHT, tmp_path)


def test_an_override_that_lacks_a_macro_is_named(tmp_path):
    override(tmp_path, "card.html", "")
    with pytest.raises(InputError, match=r"card\.html: .*'card'"):
        render_night(NIGHT, tmp_path)


def test_an_unreadable_override_is_named(tmp_path):
    (tmp_path / "templates" / "report.html").mkdir(parents=True)
    with pytest.raises(InputError, match=r"report\.html cannot be read"):
        render_night(NIGHT, tmp_path)


def test_a_broken_override_cannot_silence_the_failure_notice(tmp_path):
    override(tmp_path, "failure.html", "{{ oops }}")
    text = failure_message(DAY, "the disk is full", Email(), "a@b", tmp_path).get_body("plain").get_content()
    assert "the disk is full" in text
    assert "failure.html, line 1" in text
