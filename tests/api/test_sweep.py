from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import zfl_geo


@pytest.fixture(scope="module")
def study(sample_data):
    return {name: sample_data / f"eilon50/{name}.csv" for name in ("customers", "zones")} | {
        "facilities": "1..3"
    }


@pytest.fixture(scope="module")
def serial(study):
    return zfl_geo.sweep(**study, rate=[0.05, 1])


def test_each_run_is_the_plan_that_solve_gives(serial, study):
    assert list(serial.plans) == [(count, rate) for rate in (0.05, 1) for count in (1, 2, 3)]
    alone = zfl_geo.solve(**study | {"facilities": 2}, rate=0.05)
    assert serial.plans[2, 0.05].facilities.equals(alone.facilities)


def test_the_best_run_at_each_rate_is_marked(serial):
    table = serial.table
    assert table.index[table.best].tolist() == table.groupby("rate").total_cost.idxmin().tolist()
    assert serial.best(1).total_cost == table.total_cost[table.rate == 1].min()
    with pytest.raises(zfl_geo.InputError, match="Name a rate"):
        serial.best()


def test_local_processes_give_the_serial_table(serial, study):
    assert zfl_geo.sweep(**study, rate=[0.05, 1], jobs=2).table.equals(serial.table)


def test_a_dask_cluster_gives_the_serial_runs(serial, study, cli_json):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **loopback) as cluster:
        runs = cli_json("sweep", "--rate", 0.05, "--rate", 1, **study, scheduler=cluster.scheduler_address)[
            "runs"
        ]
        assert cluster.scheduler.n_tasks == len(runs)
    for run, expected in zip(runs, serial.to_dict()["runs"], strict=True):
        assert run | {"seconds": 0} == expected | {"seconds": 0}


def test_counts_with_no_plan_say_why(cli, study, tmp_path):
    result = cli(
        "sweep", **study, capacity=20, gap=0.05, out=tmp_path / "runs.csv", report=tmp_path / "runs.html"
    )
    table = pd.read_csv(tmp_path / "runs.csv")
    assert result.exit_code == 0 and "capacity is at most 40" in result.stdout
    assert table.total_cost.isna().tolist() == table.failure.notna().tolist() == [True, True, False]
    assert (tmp_path / "runs.html").exists()
    assert cli("sweep", **study, capacity=5).exit_code == 3


def test_a_failure_on_an_executor_is_one_runs_failure():
    ends = pd.DataFrame({"x": [0, 10], "y": [0, 0]})
    with ThreadPoolExecutor(1) as executor:
        runs = zfl_geo.sweep(ends, facilities="1..2", max_distance=2, executor=executor)
    assert runs.table.failure.notna().tolist() == [True, False]


def test_a_cancel_keeps_the_runs_that_ended(study):
    ended = []
    runs = zfl_geo.sweep(**study, on_run=ended.append, cancelled=lambda: len(ended) == 2)
    assert runs.table["count"].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"facilities": "auto"}, "counts to try"),
        ({"rate": [1, -1]}, "--rate"),
        ({"jobs": 0}, "--jobs"),
        ({"out": "runs.shp"}, "--out"),
    ],
)
def test_bad_options(study, options, message):
    with pytest.raises(zfl_geo.InputError, match=message):
        zfl_geo.sweep(**study | options)


def test_the_planes_distortion_is_said_once():
    cities = pd.DataFrame({"lon": [-70, 0, 70, 20, -40], "lat": [40, 50, 20, -30, -20]})
    with pytest.warns(zfl_geo.ZflWarning, match="too wide") as caught:
        zfl_geo.sweep(cities, facilities="1..2", metric="manhattan")
    assert len(caught) == 1


def test_boston_does_not_call_the_end_of_its_range_the_best(boston):
    runs = zfl_geo.sweep(**boston, facilities="5..6", gap=0.02)
    assert len(runs.best().facilities) == 6 and runs.table.best.tolist() == [False, True]
    assert [run["edge"] for run in runs.to_dict()["runs"]] == [None, "upper"]
    assert "best" not in repr(runs) and "more facilities may cost less" in repr(runs)
    assert "<h1>Building more than 6 facilities may cost less</h1>" in (page := runs.to_html())
    assert "No plan that builds 6 can be" in page


# One facility leaves a distance of 1 + 10 + 11, two leave 2, three 1 and four none.
PAIRS = pd.DataFrame({"x": [0, 1, 11, 12], "y": 0})


@pytest.mark.parametrize(
    ("options", "count", "edge"),
    [
        ({"facilities": "1..3"}, 2, None),
        ({"facilities": "1..2"}, 2, "upper"),
        ({"facilities": "3..4"}, 3, "lower"),
        ({"facilities": 2}, 2, "both"),
        ({"facilities": "1..2", "rate": 0.01}, 1, None),
        ({"facilities": "3..4", "rate": 100}, 4, None),
        ({"facilities": "1..2", "candidates": PAIRS[1:3]}, 2, None),
        ({"facilities": "1..2", "existing": PAIRS[1:3]}, 1, "lower"),
        ({"facilities": "1..2", "existing": PAIRS[:1]}, 1, None),
        ({"facilities": "1..2", "unserved_cost": 0.1}, 1, "lower"),
    ],
)
def test_an_end_is_an_edge_only_if_a_count_past_it_could_pay(options, count, edge):
    table = zfl_geo.sweep(PAIRS, outside_cost=3, **options).table
    assert table[table.best][["count", "edge"]].fillna("").to_numpy().tolist() == [[count, edge or ""]]


@pytest.mark.parametrize(("options", "last"), [({}, 3), ({"capacity": 0.75, "gap": 0.05}, 7)])
def test_a_range_far_past_any_use_is_cut_short(options, last):
    with pytest.warns(zfl_geo.ZflWarning, match=f"stops at {last}"):
        runs = zfl_geo.sweep(PAIRS[:3], facilities="1..5000", **options)
    assert runs.table["count"].tolist() == list(range(1, last + 1))
    assert runs.best().total_cost == pytest.approx(0, abs=1e-6)


def test_with_no_rate_a_sweep_for_coverage_puts_no_price_on_transport(study):
    question = {"objective": "coverage", "max_distance": 2, "facilities": 1}
    assert "Transport" not in str(zfl_geo.sweep(**study | question).best())
