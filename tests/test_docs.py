import re
import subprocess
import sys
from pathlib import Path

import pytest
from pydantic import BaseModel

import stadf
from stadf.flows.cli import app
from stadf.settings import model
from stadf.store.exports import COLUMNS

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FURTHER = [ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*/*.md"))]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, *FURTHER], ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"\s]+)', page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_every_page_command_setting_and_column_is_mentioned():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()] == []
    quoted = re.findall(r"`([^`\n]+)`", "\n".join(page.read_text() for page in PAGES))
    words = set(re.findall(r"\w+", " ".join(quoted)))
    sections = [s for s in vars(model).values() if isinstance(s, type) and issubclass(s, BaseModel)]
    settings = {name for section in sections if section is not model.Method for name in section.model_fields}
    columns = {name for names in COLUMNS.values() for name in names}
    assert (settings | columns | {name for name in app if name.isalpha()}) - words == set()


def test_the_reference_has_every_public_name():
    text = "".join(page.read_text() for page in (ROOT / "docs" / "reference").glob("*.md"))
    assert set(re.findall(r"(?m)^::: stadf\.(\w+)$", text)) == set(stadf.__all__) - {"__version__"}


def test_the_workflow_follows_its_schema_and_calls_the_ci_script():
    workflow = ROOT / ".github" / "workflows" / "ci.yml"
    schema = ("--builtin-schema", "vendor.github-workflows")
    subprocess.run([sys.executable, "-m", "check_jsonschema", *schema, workflow], check=True)
    assert "run: .ci/run" in workflow.read_text()
