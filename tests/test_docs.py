import re
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest
from pydantic import BaseModel

import stadf
from stadf.flows.cli import app
from stadf.settings import Settings
from stadf.store.exports import COLUMNS
from tests.support.releases import RELEASES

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


def setting_paths(section=Settings, prefix=""):
    """Each setting's dotted path, through every nested section and list of sections."""
    for name, field in section.model_fields.items():
        if nested := nested_section(field.annotation):
            yield from setting_paths(nested, f"{prefix}{name}.")
        else:
            yield prefix + name


def nested_section(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(nested_section, get_args(annotation))), None)


def described_settings(text):
    """The paths quoted in full, and the keys in a table headed by their section, or by "Setting"."""
    found = set(re.findall(r"`(\w+(?:\.\w+)+)`", text))
    for header, rows in re.findall(r"(?m)^(\|.*)\n((?:\|.*\n)+)", text):
        for column, heading in enumerate(header.split("|")):
            section = re.search(r"`\[+([\w.]+)\]+`", heading)
            if section or heading.strip() == "Setting":
                cells = " ".join(row.split("|")[column] for row in rows.splitlines())
                found |= {f"{section[1]}.{key}" if section else key for key in re.findall(r"`(\w+)`", cells)}
    return found


def test_every_setting_is_described_under_its_own_section():
    # The home is chosen by a flag or a variable, since the settings file is inside it.
    paths = set(setting_paths()) - {"home"}
    assert {"email.oauth2.scope", "sources.retries", "database_url"} <= paths
    assert paths - described_settings("\n".join(page.read_text() for page in PAGES)) == set()


def test_a_key_under_another_section_or_in_passing_describes_nothing():
    text = "Give `file`.\n\n| In `[surges]` | Meaning |\n|---|---|\n| `days` | Not `multiple` |\n"
    assert described_settings(text) == {"surges.days"}


def test_every_page_command_and_column_is_mentioned():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()] == []
    quoted = re.findall(r"`([^`\n]+)`", "\n".join(page.read_text() for page in PAGES))
    words = set(re.findall(r"\w+", " ".join(quoted)))
    columns = {name for names in COLUMNS.values() for name in names}
    assert (columns | {name for name in app if name.isalpha()}) - words == set()


def test_the_reference_has_every_public_name():
    text = "".join(page.read_text() for page in (ROOT / "docs" / "reference").glob("*.md"))
    assert set(re.findall(r"(?m)^::: stadf\.(\w+)$", text)) == set(stadf.__all__) - {"__version__"}


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_the_upgrade_page_has_a_section_for_each_release(release):
    schema = release.expected["schema"]
    assert f"### From schema {schema}\n" in (ROOT / "docs" / "upgrading.md").read_text()


def test_the_workflow_follows_its_schema_and_calls_the_ci_script():
    workflow = ROOT / ".github" / "workflows" / "ci.yml"
    schema = ("--builtin-schema", "vendor.github-workflows")
    subprocess.run([sys.executable, "-m", "check_jsonschema", *schema, workflow], check=True)
    assert re.findall(r"run: (.*)", workflow.read_text()) == [".ci/run", ".ci/run ${{ matrix.target }}"]
    assert "target: [test-slow, test-lowest, test-newest]" in workflow.read_text()
    assert all(int(major) >= 6 for major in re.findall(r"uses: actions/.*@v(\d+)", workflow.read_text()))
