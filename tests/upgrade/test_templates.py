"""Users' copies of a release's templates still render."""

import re
import shutil
from dataclasses import replace

import pandas as pd
import pytest

from stadf.flows.cli import execute
from stadf.model.night import DayCount
from stadf.model.records import Status
from stadf.notify.mail.mime import failure_message
from stadf.report.nightly.render import render_index, render_night
from stadf.settings import Email
from tests.support.made_up_nights import DAY, booming, busy, crashing
from tests.support.made_up_series import dated, rise, walk
from tests.support.page_text import Page
from tests.support.releases import RELEASES
from tests.support.site import body

NIGHT = replace(
    booming(),
    assets=booming().assets + busy().assets[1:3],
    episode_changes=booming().episode_changes + busy().episode_changes[:2],
)
# These belong to pages that a night does not render.
OTHER_PAGES = ("failure", "file", "history", "panel", "scorecard")
NIGHTLY = [
    pytest.param(release, path.name, id=f"{release}-{path.name}")
    for release in RELEASES
    for path in sorted(release.templates.iterdir())
    if not path.name.startswith(OTHER_PAGES)
]


def copy_templates(release, home, pattern="*"):
    (home / "templates").mkdir(exist_ok=True)
    for path in release.templates.glob(pattern):
        shutil.copy(path, home / "templates")


def assert_a_night_renders(home):
    rendered = render_night(NIGHT, home)
    assert all("NEWA" in text for text in (rendered.page, rendered.html, rendered.text, rendered.summary))
    losses = render_night(crashing(), home)
    assert all("LUNA" in text and "down 41%" in text for text in (losses.page, losses.html, losses.summary))
    assert "2021-02-20.html" in render_index([DayCount(DAY, {Status.ALERT: 1})], home, history=True)


def test_all_the_copies_render_a_busy_night_the_index_and_a_failure(release, tmp_path):
    copy_templates(release, tmp_path)
    assert_a_night_renders(tmp_path)
    notice = body(failure_message(DAY, "The disk is full.", Email(), "<id@stadf.invalid>", tmp_path))
    assert "The disk is full." in notice and "Also:" not in notice


def test_the_copies_render_news_that_no_release_had(release, tmp_path):
    copy_templates(release, tmp_path)
    change = busy().episode_changes[0]._replace(transition="worsened")
    for home in (tmp_path, None):
        assert "worsened on" in Page(render_night(replace(NIGHT, episode_changes=(change,)), home).html).text


@pytest.mark.parametrize(("release", "name"), NIGHTLY)
def test_one_copy_renders_among_ours(release, tmp_path, name):
    copy_templates(release, tmp_path, name)
    assert_a_night_renders(tmp_path)


@pytest.mark.parametrize("database_url", [None], ids=["sqlite"])
def test_the_copies_render_the_history_alone_or_together(release, old):
    old.night()
    for pattern in [*(path.name for path in release.templates.glob("history*")), "parts.html", "*"]:
        shutil.rmtree(old.home / "templates")
        copy_templates(release, old.home, pattern)
        assert execute(old.command("history")[1:]) == 0, pattern
        assert "SIM_BUBBLE" in (old.home / "reports" / "history.html").read_text(encoding="utf-8")
        assert "2024-06-30.html" in (old.home / "reports" / "index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("columns", [["close"], ["north", "south"]], ids=["file", "panel"])
def test_the_copies_render_the_page_of_a_tested_file(release, tmp_path, columns):
    copy_templates(release, tmp_path)
    prices = {name: dated(100 + walk(120, seed) + rise(120, 30)) for seed, name in enumerate(columns)}
    file, page = tmp_path / "made-up.csv", tmp_path / "page.html"
    pd.DataFrame(prices).to_csv(file, index_label="date")
    assert execute(["test", str(file), "--html", str(page), "--home", str(tmp_path)]) == 0
    assert "GSADF" in Page(page.read_text(encoding="utf-8")).text


@pytest.mark.slow
@pytest.mark.parametrize("database_url", [None], ids=["sqlite"])
def test_the_copies_render_the_scorecard(release, old):
    copy_templates(release, old.home)
    page = old.home / "page.html"
    assert execute(old.command("evaluate", "--asset", "SIM_BUBBLE/USDT", "--html", page)[1:]) == 0
    assert "alert" in Page(page.read_text(encoding="utf-8")).text


@pytest.mark.parametrize("name", ["mail.html", "report.html"])
def test_every_block_can_still_be_replaced_by_its_old_body(release, tmp_path, name):
    """The old bodies use the macros and imports that were in their scope."""
    old = (release.templates / name).read_text(encoding="utf-8")
    inner = r"{% block \w+ %}.*?{% endblock %}"
    blocks = re.findall(r"(?s){% block (?!main)(\w+) %}((?:" + inner + r"|.)*?){% endblock %}", old)
    child = "".join(f"{{% block {block} %}}[{block}]{text}{{% endblock %}}" for block, text in blocks)
    (tmp_path / "templates").mkdir()
    (tmp_path / "templates" / name).write_text(f'{{% extends "stadf/{name}" %}}{child}', encoding="utf-8")
    rendered = render_night(NIGHT, tmp_path)
    html = rendered.html if name == "mail.html" else rendered.page
    assert len(blocks) >= 9
    assert [block for block, _ in blocks if f"[{block}]" not in html] == []
    assert "NEWA" in Page(html).text
