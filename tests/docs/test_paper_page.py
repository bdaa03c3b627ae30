"""The commands in docs/paper.md give the figures printed there."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

PAGE = (Path(__file__).parents[2] / "docs/paper.md").read_text(encoding="utf-8")
COMMANDS = re.findall(r"```sh\nzfl-geo (.*?)```", PAGE, re.DOTALL)
TABLES = re.findall(r"^\| Iteration.*?\n\n", PAGE, re.DOTALL | re.MULTILINE)


@pytest.fixture
def run(cli_json, sample_data, monkeypatch):
    monkeypatch.chdir(sample_data.parent)
    return lambda command: cli_json(*shlex.split(command.replace("\\\n", "")))


def table_rows(history):
    for step in history:
        places = ", ".join(f"({x:.3f}, {y:.3f})" for x, y in step["facilities"])
        yield f"| {step['iteration']} | {places} | {step['total_cost']:.2f} |"


@pytest.mark.parametrize(
    ("command", "table"), list(zip(COMMANDS[:2], TABLES, strict=True)), ids=["centroid", "exact"]
)
def test_iterations(run, command, table):
    summary = run(command)
    assert list(table_rows(summary["history"])) == re.findall(r"^\| \d+ \|.*?\|.*?\|", table, re.MULTILINE)
    assert summary["total_cost"] == pytest.approx(min(step["total_cost"] for step in summary["history"]))


@pytest.mark.parametrize(
    ("command", "total"), list(zip(COMMANDS[2:], ["169.72", "180.20"], strict=True)), ids=["free", "zoned"]
)
def test_proven_totals(run, command, total):
    summary = run(command)
    assert f"{summary['total_cost']:.2f}" == total
    assert summary["gap"] <= 0.0001
    assert total in PAGE


def test_transport_from_the_papers_annealing_plan(cli_json, sample_data, tmp_path):
    pd.DataFrame({"x": [2.0, 8.0], "y": [5.65, 4.6]}).to_csv(tmp_path / "sites.csv", index=False)
    layers = {"customers": sample_data / "eilon50/customers.csv", "existing": tmp_path / "sites.csv"}
    total = cli_json("solve", **layers, metric="manhattan", facilities=0)["total_cost"]
    assert f"costs {total:.2f}," in PAGE
