"""Users' templates, written against the first release, which `release_templates` holds as they were."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from stadf.model.night import DayCount
from stadf.model.records import Status
from stadf.report.nightly.render import render_index, render_night
from tests.support.made_up_nights import DAY, booming, busy
from tests.support.page_text import Page

RELEASE = Path(__file__).with_name("release_templates")
NIGHTLY = sorted(path.name for path in RELEASE.iterdir() if not path.name.startswith(("failure", "file")))
NIGHT = replace(booming(), assets=booming().assets + busy().assets[1:3], changes=busy().changes[:2])


@pytest.mark.parametrize("names", [NIGHTLY, *([name] for name in NIGHTLY)], ids=["all", *NIGHTLY])
def test_a_copy_still_renders_alone_or_with_the_others(tmp_path, names):
    (tmp_path / "templates").mkdir()
    for name in names:
        shutil.copy(RELEASE / name, tmp_path / "templates")
    rendered = render_night(NIGHT, tmp_path)
    assert all("NEWA" in text for text in (rendered.page, rendered.html, rendered.text, rendered.summary))
    assert "2021-02-20.html" in render_index([DayCount(DAY, {Status.ALERT: 1})], tmp_path, history=True)


@pytest.mark.parametrize("name", ["mail.html", "report.html"])
def test_every_block_can_still_be_replaced_by_its_old_body(tmp_path, name):
    """The old bodies use the macros and imports that were in their scope."""
    old = (RELEASE / name).read_text(encoding="utf-8")
    blocks = re.findall(r"(?s){% block (?!main)(\w+) %}(.*?){% endblock %}", old)
    child = "".join(f"{{% block {block} %}}[{block}]{body}{{% endblock %}}" for block, body in blocks)
    (tmp_path / "templates").mkdir()
    (tmp_path / "templates" / name).write_text(f'{{% extends "stadf/{name}" %}}{child}', encoding="utf-8")
    rendered = render_night(NIGHT, tmp_path)
    html = rendered.html if name == "mail.html" else rendered.page
    assert len(blocks) >= 9
    assert [block for block, _ in blocks if f"[{block}]" not in html] == []
    assert "Only explosive moves count" in Page(html).text
