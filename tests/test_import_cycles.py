"""What import-linter's layers cannot see: cycles inside a layer, and imports of `stadf.flows`."""

import ast
import tomllib
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def sources():
    paths = [*ROOT.glob("stadf/**/*.py"), *ROOT.glob("flows/**/*.py"), *ROOT.glob("sql/**/*.py")]
    names = (".".join(path.relative_to(ROOT).with_suffix("").parts).removeprefix("stadf.") for path in paths)
    return {
        f"stadf.{name}": path.read_text(encoding="utf-8") for name, path in zip(names, paths, strict=True)
    }


def imports(files):
    """What each module imports, even inside a function. A package's own file is named `package.__init__`."""
    modules = {name.removesuffix(".__init__") for name in files}
    graph = {}
    for name, source in files.items():
        found = graph[name.removesuffix(".__init__")] = set()
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                found.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
                found.update(
                    f"{base}.{a.name}" if f"{base}.{a.name}" in modules else base for a in node.names
                )
    return graph


def circle(files):
    """Some modules that import each other, or None."""
    try:
        TopologicalSorter(imports(files)).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_the_imports_have_no_circle():
    assert circle(sources()) is None


@pytest.mark.parametrize(
    "line", ["from stadf.stats.results import bubble_test", "from .bubble_test import BubbleTest"]
)
def test_a_circle_would_be_found(line):
    files = {name: source for name, source in sources().items() if name.startswith("stadf.stats.")}
    files["stadf.stats.results.plots"] += f"\nif TYPE_CHECKING:\n    {line}\n"
    assert {"stadf.stats.results.plots", "stadf.stats.results.bubble_test"} <= set(circle(files))


def test_nothing_below_flows_imports_it():
    graph = imports(sources())
    importers = {name for name, used in graph.items() if any(m.startswith("stadf.flows") for m in used)}
    assert "stadf.flows.cli" in importers
    assert {name for name in importers if not name.startswith("stadf.flows")} == set()


def test_every_package_has_a_place_in_the_layers():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    placed = set(" ".join(contracts[0]["layers"]).split())
    packages = {f"stadf.{path.parent.name}" for path in ROOT.glob("stadf/*/__init__.py")} - {"stadf.report"}
    parts = {f"stadf.report.{path.stem}" for path in ROOT.glob("stadf/report/[a-z]*")}
    assert (packages | parts) - placed == set()
