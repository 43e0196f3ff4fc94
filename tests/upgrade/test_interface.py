"""A program written against any release finds every name, argument, flag, setting, column and view."""

import subprocess
import sys
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path

import pytest

from stadf.settings import Settings
from stadf.store.db.connection import open_database
from tests.support.interface import FLOWS, interface


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    with open_database(Settings(home=home), "create"):
        pass
    return interface(home / "stadf.db", Path(__file__).parents[2])


def test_nothing_that_a_release_offered_is_gone(release, today):
    released = set((release.folder / "interface.txt").read_text().splitlines())
    assert {"flag stadf run --as-of", "setting email.host", "view open_alerts 0 asset"} < released
    assert sorted(line for line in released - today if not asks_for_less(line, today)) == []


def asks_for_less(line, today):
    """Whether the line lists a function's required arguments, of which some have since gained a default."""
    kind, name, *required = line.split()
    now = [words[2:] for words in map(str.split, today) if words[:2] == ["required", name]]
    return kind == "required" and any(set(arguments) < set(required) for arguments in now)


@pytest.mark.parametrize("name", FLOWS)
def test_the_flows_are_where_stored_deployments_look_for_them(name):
    flow = getattr(import_module(f"stadf.flows.{name}"), name)
    assert isinstance(flow, import_module("prefect").Flow)


def test_the_command_is_where_installed_scripts_look_for_it():
    (script,) = entry_points(group="console_scripts", name="stadf")
    assert script.load() is import_module("stadf.flows.cli").main


def test_the_generator_of_the_tables_runs_as_a_module():
    command = [sys.executable, "-m", "stadf.stats.tables.generate", "--help"]
    assert "usage" in subprocess.run(command, capture_output=True, text=True, check=True).stdout.lower()
