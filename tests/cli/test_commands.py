import json
import os
import re
import signal
import subprocess
import sys

import numpy as np
import pyogrio
import pytest

import zfl_geo
from zfl_geo.declaration import flag
from zfl_geo.options import DECLARATIONS


@pytest.fixture
def eilon(sample_data):
    return {"customers": sample_data / "eilon50/customers.csv", "facilities": 2}


@pytest.fixture
def paper(eilon, sample_data):
    return eilon | {"method": "cooper", "metric": "manhattan", "start": sample_data / "eilon50/start.csv"}


def test_the_papers_run(cli_json, paper):
    summary = cli_json("solve", **paper, relocate="centroid")
    steps = summary["history"][:4]
    assert [round(step["total_cost"], 2) for step in steps] == [221.86, 170.18, 171.02, 171.02]
    printed = [
        [(3.745, 9.507), (7.320, 5.987)],
        [(2.575, 5.539), (7.348, 4.520)],
        [(2.707, 5.233), (7.589, 4.705)],
    ]
    assert np.array([step["facilities"] for step in steps[:3]]) == pytest.approx(np.array(printed), abs=1e-3)
    assert summary["lower_bound"] is summary["gap"] is None


def test_the_exact_step_ends_lower_than_the_papers(cli_json, paper):
    assert cli_json("solve", **paper)["total_cost"] < 170.18


def test_json_has_the_promised_keys_in_the_output_crs(cli_json, boston):
    summary = cli_json("solve", **boston, facilities=3)
    keys = "total_cost fixed_cost transport_cost lower_bound gap method stop_reason seconds crs unit warnings"
    fields = "fac_id zone_id existing n_cust demand fixed_cost trans_cost total_cost mean_dist max_dist x y"
    assert set(keys.split()) <= summary.keys()
    assert set(fields.split()) <= summary["facilities"][0].keys()
    assert (summary["crs"], summary["unit"]) == ("EPSG:4326", "km")
    assert summary["gap"] == pytest.approx(1 - summary["lower_bound"] / summary["total_cost"])
    for step in summary["history"]:
        assert np.abs(np.array(step["facilities"]) - [-71.1, 42.35]).max() < 0.6


def test_the_summary_is_on_stdout_and_the_rest_on_stderr(cli, eilon, tmp_path):
    result = cli("solve", **eilon, unit="mi", out=tmp_path / "plan.gpkg", report=tmp_path / "plan.html")
    assert "135.52" in result.stdout and "No plan can be more than" in result.stdout
    assert all(text in result.stderr for text in ("Warning: --unit", ", gap ", "plan.gpkg", "plan.html"))
    assert "Warning" not in result.stdout
    assert (tmp_path / "plan.html").read_text(encoding="utf-8").lstrip().lower().startswith("<!doctype html>")


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ({"customers": "nowhere.csv"}, 2, "nowhere.csv"),
        ({"weight": "[/wieght]"}, 2, "'[/wieght]'"),
        ({"rate": "nan"}, 2, "--rate must be"),
        ({"rate": "fast"}, 2, "--rate"),
        ({"zones_crs": "EPSG:4326"}, 2, "--zones, which is not given"),
        ({"tiles": "no such provider"}, 2, "no such provider"),
        ({"capacity": 10}, 3, "Demand is 50"),
    ],
)
def test_failures_have_a_status_and_a_message(cli, eilon, options, status, message):
    result = cli("solve", "--json", **eilon | options)
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr


@pytest.mark.parametrize(("option", "name"), [("out", "plan.csv"), ("report", "plan.html")])
def test_outputs_are_checked_before_solving(cli, eilon, tmp_path, option, name):
    target = {option: tmp_path / name}
    assert cli("solve", **eilon, **target).exit_code == 0
    again = cli("solve", **eilon, **target)
    assert again.exit_code == 2 and "--overwrite" in again.stderr and "Round" not in again.stderr
    assert cli("solve", **eilon, **target, overwrite=True).exit_code == 0


def test_a_second_file_does_not_silently_replace_the_first(cli, eilon):
    result = cli("solve", "--existing", eilon["customers"], existing=eilon["customers"], **eilon)
    assert result.exit_code == 2 and "--existing takes one layer, not 2" in result.stderr


def test_x_and_y_serve_other_tables_that_have_them(cli_json, tmp_path):
    (tmp_path / "towns.csv").write_text("p,q\n0,0\n6,8\n")
    (tmp_path / "same.csv").write_text("p,q\n0,0\n")
    (tmp_path / "usual.csv").write_text("x,y\n0,0\n")
    for existing in ("same.csv", "usual.csv"):
        files = {"customers": tmp_path / "towns.csv", "existing": tmp_path / existing}
        assert cli_json("solve", **files, x="p", y="q", facilities=0)["total_cost"] == 10


def test_a_writers_warning_is_shown_like_any_other(cli, tmp_path):
    (tmp_path / "towns.csv").write_text("x,y,population_2021\n0,0,5\n6,8,7\n")
    result = cli("solve", "--json", customers=tmp_path / "towns.csv", facilities=1, out=tmp_path / "plan.shp")
    message = "To suit the format, the customers layer saves 'population_2021' as 'population'."
    assert f"Warning: {message}\n" in result.stderr
    assert json.loads(result.stdout)["warnings"] == [message]


def test_the_run_table_and_the_report_hold_enough_to_repeat_the_run(cli, tmp_path):
    towns = tmp_path / "towns.csv"
    towns.write_text("p;q;weight\n500000;5000000;2.000\n503000;5004000;1.500\n", encoding="cp1250")
    reading = {"x": "p", "y": "q", "customers_crs": "EPSG:32631", "customers_encoding": "cp1250"}
    reading["decimal"] = "comma"
    cli(
        "solve",
        customers=towns,
        facilities=1,
        **reading,
        out=tmp_path / "plan.gpkg",
        report=tmp_path / "a.html",
    )

    run = pyogrio.read_dataframe(tmp_path / "plan.gpkg", layer="run").iloc[0]
    again = zfl_geo.solve(towns, **json.loads(run["options"]))
    assert again.total_cost == run["total_cost"] == pytest.approx(1500 * 5 / 0.9996)  # UTM's scale
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    for name, value in reading.items():
        assert re.search(rf"<code>{flag(name)}</code></dt>\s*<dd>{value}</dd>", page)


UNRULY_LIBRARY = """
import os, threading
from zfl_geo.cli import main
from zfl_geo.study import run

def solve(*arguments, solve=run.solve):
    print("from Python")
    os.write(1, b"from compiled code")
    threading.Thread(target=threading.Event().wait).start()  # never ends
    return solve(*arguments)

run.solve = solve
main()
"""


def test_a_library_can_neither_spoil_the_json_nor_hold_up_the_exit(eilon):
    arguments = ["solve", "--json", "--facilities=2", "--customers", eilon["customers"]]
    done = subprocess.run([sys.executable, "-c", UNRULY_LIBRARY, *arguments], capture_output=True, timeout=60)
    assert done.returncode == 0
    assert json.loads(done.stdout)["total_cost"] == pytest.approx(135.52, abs=0.01)
    assert b"from Python" in done.stderr and b"from compiled code" in done.stderr


@pytest.mark.parametrize("command", ["solve", "sweep"])
def test_help_lists_every_option(cli, command):
    assert {flag(name) for name in DECLARATIONS} <= set(cli(command, "--help-all").stdout.split())


@pytest.mark.parametrize("command", [[], ["solve"], ["sweep"], ["qgis-plugin"]])
def test_flags_show_no_type(cli, command):
    text = cli(*command, "--help").stdout
    assert "--help" in text and "bool" not in text


def test_version(cli):
    assert cli("--version").stdout.split() == ["zfl-geo", zfl_geo.__version__]


def test_the_plugin_command_needs_something_to_do(cli):
    result = cli("qgis-plugin")
    assert result.exit_code == 2 and "--install" in result.stderr


def press_ctrl_c(*arguments):
    """At the command's first plan, interrupts it and its workers as a terminal does."""
    if sys.platform == "win32":
        pytest.skip("Ctrl-C cannot be sent to one process group")
    with subprocess.Popen(
        [sys.executable, "-m", "zfl_geo", *arguments, "--json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as process:
        try:
            assert any(b"cost" in line for line in iter(process.stderr.readline, b""))
            os.killpg(process.pid, signal.SIGINT)
            output, log = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 0 and b"Traceback" not in log
    return json.loads(output)


def test_ctrl_c_prints_and_writes_the_best_plan_so_far(eilon, tmp_path):
    endless = ["--facilities=5", "--method=cooper", "--restarts=100000000"]
    summary = press_ctrl_c(
        "solve", *endless, "--customers", eilon["customers"], "--out", tmp_path / "plan.gpkg"
    )
    assert (summary["stop_reason"], len(summary["facilities"])) == ("cancelled", 5)
    assert (tmp_path / "plan.gpkg").exists()


def test_ctrl_c_ends_a_sweep_on_several_cores(eilon):
    long = ["--facilities=1..50", "--jobs=2", "--method=cooper", "--restarts=100000000", "--time-limit=1"]
    assert 1 <= len(press_ctrl_c("sweep", *long, "--customers", eilon["customers"])["runs"]) < 50
