"""The metrics, the example rules and the dashboard, each tried with the program that reads it."""

import json
import re
import shutil
import subprocess

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from stadf.store.db.migrate import VIEWS
from tests.support.desk import the_morning_after
from tests.support.postgres import give_up
from tests.support.prefect_services import ROOT

FOLDER = ROOT / "docker" / "monitoring"
RULES = yaml.safe_load((FOLDER / "alerts.yml").read_text())["groups"][0]["rules"]


def promtool(*arguments, **options):
    if not shutil.which("promtool"):
        give_up("needs promtool: install Prometheus")
    done = subprocess.run(["promtool", *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture(scope="module")
def scrapes(desk):
    """On the morning after the last night, and long after."""
    client = desk.client(desk.token("prometheus", read_only=True))
    with the_morning_after():
        fresh = client.get("/metrics").text
    return fresh, client.get("/metrics").text


def test_promtool_accepts_the_metrics_the_rules_and_the_example(scrapes):
    promtool("check", "metrics", input=scrapes[0])
    promtool("check", "rules", FOLDER / "alerts.yml")
    promtool("check", "config", "--syntax-only", FOLDER / "prometheus.yml")
    offered = {family.name for family in text_string_to_metric_families(scrapes[0])}
    assert set(re.findall(r"stadf_\w+", " ".join(rule["expr"] for rule in RULES))) < offered
    assert set(re.findall(r"`(stadf_\w+)", (ROOT / "docs" / "api.md").read_text())) == offered


def test_the_metrics_equal_the_exports(desk, scrapes):
    found = dict(line.rsplit(" ", 1) for line in scrapes[0].splitlines() if not line.startswith("#"))
    risk = desk.site.rows("risk")[-1]
    assert float(found['stadf_book_var_95_ratio{book="zephyr"}']) == risk["var_95"] / risk["gross"]
    alerts = [row for row in desk.site.rows("episodes") if row["kind"] == "alert" and not row["closed"]]
    assert float(found['stadf_open_episodes{kind="alert"}']) == len(alerts) > 0
    assert found['stadf_book_limits_breached{book="zephyr"}'] == "1.0"


def test_the_rules_fire_on_a_missed_night_or_a_dead_desk_and_not_otherwise(scrapes, tmp_path):
    def case(scrape, *firing):
        lines = [line.rsplit(" ", 1) for line in scrape.splitlines() if not line.startswith("#")]
        series = [{"series": name, "values": f"{float(value):f}x90"} for name, value in lines]
        expected = [{"labels": f'{{alertname="{name}"}}', "value": 1} for name in firing]
        query = {"expr": 'count by (alertname) (ALERTS{alertstate="firing"})', "eval_time": "80m"}
        return {
            "interval": "1m",
            "input_series": series,
            "promql_expr_test": [query | {"exp_samples": expected}],
        }

    up = 'up{job="stadf"} '
    cases = [
        case(f"{scrapes[0]}{up}1"),
        case(f"{scrapes[1]}{up}1", "StadfNightMissed"),
        case(f"{up}0", "StadfNotReporting"),
    ]
    (tmp_path / "test.yml").write_text(yaml.dump({"rule_files": ["alerts.yml"], "tests": cases}))
    shutil.copy(FOLDER / "alerts.yml", tmp_path)
    promtool("test", "rules", "test.yml", cwd=tmp_path)


def test_each_query_of_the_dashboard_runs_on_the_postgresql_views(on_postgres):
    dashboard = json.loads((FOLDER / "grafana.json").read_text())
    queries = [target["rawSql"] for panel in dashboard["panels"] for target in panel["targets"]]
    for query in (*queries, dashboard["templating"]["list"][1]["query"]):
        assert set(re.findall(r"FROM (\w+)", query)) <= set(VIEWS)
        # As Grafana expands them.
        query = re.sub(r"\$__timeFilter\((.*?)\)", r"\1 BETWEEN '2024-01-01Z' AND '2999-01-01Z'", query)
        rows = on_postgres.sql(query.replace("${book:sqlstring}", "'alpha','zephyr'"))
        assert rows or query.startswith('SELECT "at"'), query
