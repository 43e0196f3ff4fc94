"""Everything that docs/templates.md offers to users' templates exists."""

import re
from pathlib import Path

import pytest

from stadf.flows.cli import execute
from stadf.market.practice import ROLES, PracticeExchange, simulated_market
from stadf.report.nightly.render import render_night
from stadf.report.templating import Templates
from tests.support import made_up_nights
from tests.support.site import DAY, Site, ago

ROOT = Path(__file__).resolve().parents[2]
SECTIONS = dict(
    section.split("\n", 1) for section in (ROOT / "docs" / "templates.md").read_text().split("\n## ")
)


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


def rows(section):
    """The quoted names in the two cells of each row of the section's table."""
    cells = re.findall(r"(?m)^\| (`.*?) \| (.*) \|$", SECTIONS[section])
    assert cells
    return [(quoted(first), quoted(second)) for first, second in cells]


def promised(section):
    return {(path, name) for paths, names in rows(section) for path in paths for name in names}


def probe(section):
    """A template that prints each listed attribute that it finds on a value that is there."""
    lines = []
    for path, name in sorted(promised(section)):
        line, value = "{}", ""
        for depth, step in enumerate(path.split(".")):
            reached = f"{value}.{step}".lstrip(".").removesuffix("[]")
            items, value = reached if step.endswith("[]") else f"[{reached}]", f"value{depth}"
            line = line.replace(
                "{}", f"{{% for {value} in {items} if {value} is not none %}}{{}}{{% endfor %}}"
            )
        lines.append(line.replace("{}", f"{{% if {value}.{name} is defined %}}{path} {name};{{% endif %}}"))
    return "".join(lines)


def found(text):
    return {tuple(entry.split()) for entry in text.split(";") if entry.strip()}


def override(home, name, text):
    (home / "templates").mkdir(parents=True, exist_ok=True)
    (home / "templates" / name).write_text(text)


def test_every_template_is_listed():
    listed = {name for names, _ in rows("Names") for name in names}
    assert listed == {path.name for path in (ROOT / "templates").glob("[!_]*.*")}


def test_the_listed_blocks_exist():
    for template, block in promised("Blocks"):
        assert re.search(rf"{{%-? block {block}\b", (ROOT / "templates" / template).read_text()), block


@pytest.mark.parametrize("name", quoted(SECTIONS["Filters"]))
def test_the_listed_filters_exist(tmp_path, name):
    override(tmp_path, "subject.txt", f"{{{{ '{name}' is filter }}}}")
    assert Templates(tmp_path).render("subject.txt") == "True"


def test_the_listed_attributes_of_a_night_exist(tmp_path):
    override(tmp_path, "summary.txt", probe("The nightly templates"))
    nights = (made_up_nights.busy(), made_up_nights.booming(), made_up_nights.crashing())
    seen = found("".join(render_night(night, tmp_path).summary for night in nights))
    assert seen == promised("The nightly templates")


def test_the_listed_attributes_of_the_past_exist(tmp_path):
    with PracticeExchange(simulated_market(DAY)) as exchange:
        site = Site(tmp_path, exchange)
        site.watch(symbols=[ROLES["bubble"]]).backfill(ago(2))
    override(site.home, "history.html", probe("The history page"))
    assert execute(site.command("history")[1:]) == 0
    assert found((site.home / "reports" / "history.html").read_text()) == promised("The history page")
