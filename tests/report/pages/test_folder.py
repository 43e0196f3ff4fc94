"""The links between a folder's pages, and its list of days."""

import re
from dataclasses import replace

import pytest

from stadf.model.night import DayCount
from stadf.report.nightly.render import render_night
from stadf.report.pages.folder import ReportFolder
from tests.support.made_up_nights import DAY, ago, asset, market, night, surging
from tests.support.page_text import Page, table_rows

RENDERED = render_night(night(surging(asset("<b>X/USD")), asset("Y/USD"), market=market()), None)


def add(folder, *ages):
    for age in ages:
        folder.add(replace(RENDERED, line=replace(RENDERED.line, day=ago(age))))


def turns(folder, age):
    nav = re.search("(?s)<nav>.*?</nav>", folder.page(ago(age)).read_text("utf-8"))[0]
    return [link["href"] for link in Page(nav).all("a") if not link["href"].startswith("#")]


def test_each_page_links_to_its_neighbours_in_whatever_order_they_came(tmp_path):
    folder = ReportFolder(tmp_path)
    add(folder, 5, 0, 2)
    lists = ["index.html", "index.html#history"]
    assert turns(folder, 5) == [f"{ago(2)}.html", *lists]
    assert turns(folder, 2) == [f"{ago(5)}.html", f"{DAY}.html", *lists]
    assert turns(folder, 0) == [f"{ago(2)}.html", *lists]
    folder.write_history("the history", [], {}, None)
    assert [turns(folder, age)[-1] for age in (5, 2, 0)] == ["history.html"] * 3


def test_a_mailed_page_has_no_link_that_would_lead_nowhere():
    assert all(link["href"].startswith("#") for link in Page(RENDERED.page).all("a"))


def test_a_books_folder_has_no_history(tmp_path):
    folder = ReportFolder(tmp_path, "alpha")
    add(folder, 0)
    folder.write_index([DayCount(DAY, {})], {}, None)
    assert turns(folder, 0) == ["index.html"]
    assert "history" not in Page((folder.path / "index.html").read_text("utf-8")).text


def test_other_files_are_left_as_they_are(tmp_path):
    folder = ReportFolder(tmp_path)
    folder.path.mkdir()
    others = [folder.page(ago(1)), folder.path / "2021-13-45.html"]
    for path in others:
        path.write_text("an older page")
    add(folder, 0)
    assert [path.read_text() for path in others] == ["an older page"] * 2
    assert turns(folder, 0)[0] == f"{ago(1)}.html"


@pytest.mark.parametrize("damage", [b"", b"[{", b'[{"day": 3}]', b"\xff"])
def test_the_list_says_what_the_page_says_and_outlives_a_damaged_file(tmp_path, damage):
    folder = ReportFolder(tmp_path)
    folder.path.mkdir()
    (folder.path / ".days.json").write_bytes(damage)
    add(folder, 0)
    folder.write_index([DayCount(DAY, {}), DayCount(ago(1), {})], {}, None)
    [_, row] = table_rows((folder.path / "index.html").read_text("utf-8"), "days")
    assert row == [str(DAY), "Alert", "0", "1", *"00000", "Market in alert, 1 surge open"]
