"""Every import path that a release offered still works, with every name that it offered."""

import subprocess
import sys
from importlib import import_module
from importlib.metadata import entry_points

import pytest

RELEASED = {
    "stadf": """
        BubbleDates BubbleTest Episode ExplosiveRoot Monitoring OptionError PanelTest SampleError Screening
        SecondOpinions VarianceProfile __version__ bz corrected_tadf critical_values date_bubble
        explosive_root fall_odds gsadf gstadf live_tadf monitor panel_gsadf panel_gstadf run_all sadf sbz
        screen second_opinions sign_gsadf sign_sadf sign_union simulate stadf summary variance_profile
        volatility_path
    """,
    "stadf.market.exchanges": """
        BANS_FILE AssetFailed ClockWrong Event Fetched Listing Notice Outage SourceFailed Wanted Watchlist
        check_exchanges probe pull pull_with_notices shifted_days
    """,
    "stadf.market.files": "FileError Frequency PriceFile PriceSeries ReadOptions read_prices",
    "stadf.market.holdings": "Book HoldingsError Position read_holdings",
    "stadf.market.practice": """
        BOOM ROLES Faults Market PracticeExchange Reply Request folder_market simulated_market
    """,
    "stadf.report.smtp": "MailError Refusal probe send",
    "stadf.settings": """
        FILE_NAME AlertRule Analysis Chat Email Method Settings Source SurgeRule find_home load_settings
    """,
    "stadf.stats.api": """
        bz corrected_tadf critical_values gsadf gstadf live_tadf sadf sbz sign_gsadf sign_sadf sign_union
        stadf
    """,
}


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_module_has_all_its_names(path):
    module, names = import_module(path), set(RELEASED[path].split())
    assert names - set(module.__all__) == set()
    assert [name for name in names if not hasattr(module, name)] == []


@pytest.mark.parametrize("name", ["nightly", "backfill"])
def test_the_flows_are_where_stored_deployments_look_for_them(name):
    flow = getattr(import_module(f"stadf.flows.{name}"), name)
    assert isinstance(flow, import_module("prefect").Flow)


def test_the_command_is_where_installed_scripts_look_for_it():
    (script,) = entry_points(group="console_scripts", name="stadf")
    assert script.load() is import_module("stadf.flows.cli").main


def test_the_generator_of_the_tables_runs_as_a_module():
    command = [sys.executable, "-m", "stadf.stats.tables.generate", "--help"]
    assert "usage" in subprocess.run(command, capture_output=True, text=True, check=True).stdout.lower()
