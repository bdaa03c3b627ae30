"""What Windows does differently, played on any system."""

import os
import stat
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import zfl_geo
from tests.files.plans import solve
from zfl_geo import executors
from zfl_geo.errors import InputError, ZflWarning
from zfl_geo.files.read import read_layer
from zfl_geo.files.write import write_result, write_text


def on_rename(monkeypatch, action):
    def watching(rename):
        def watched(source, target):
            action(Path(source), Path(target))
            rename(source, target)

        return watched

    for name in ("rename", "replace"):
        monkeypatch.setattr(os, name, watching(getattr(os, name)))


@pytest.fixture
def open_elsewhere(monkeypatch):
    """Windows renames neither a file that is open nor another onto it. `os.access` sees nothing of that."""
    held = set()

    def refuse(source, target):
        if held & {source, target}:
            raise PermissionError(13, "Used by another process", str(source), 32, str(target))

    on_rename(monkeypatch, refuse)
    return held


@pytest.fixture
def study(tmp_path):
    (tmp_path / "shops.csv").write_text("lon,lat\n2,48\n3,49\n")
    return {"customers": tmp_path / "shops.csv", "facilities": 1, "overwrite": True}


def test_a_locked_output_is_refused_before_solving(study, tmp_path, open_elsewhere):
    (old := tmp_path / "plan.xlsx").write_text("old")
    open_elsewhere.add(old)

    with pytest.raises(InputError, match="open in another program"):
        zfl_geo.solve(**study, out=old, on_progress=pytest.fail)


@pytest.mark.parametrize(
    ("out", "locked", "written"),
    [("plan.xlsx", "plan.xlsx", "plan_3.xlsx"), ("plan.shp", "plan_customers.dbf", "plan_3_facilities.shp")],
)
def test_a_plan_outlives_a_lock_taken_during_the_solve(study, tmp_path, open_elsewhere, out, locked, written):
    olds = [tmp_path / name for name in (locked, "plan.html", written.replace("3", "2"))]
    for old in olds:
        old.write_text("old")

    with pytest.warns(ZflWarning, match="open in another program") as told:
        zfl_geo.solve(
            **study, out=tmp_path / out, report=olds[1], on_progress=lambda _: open_elsewhere.update(olds)
        )

    assert [old.read_text() for old in olds] == ["old"] * 3
    assert (
        len(read_layer(tmp_path / written, "existing", layer=None if "shp" in out else "facilities").geometry)
        == 1
    )
    assert "leaflet" in (tmp_path / "plan_2.html").read_text(encoding="utf-8")
    assert "plan_3." in str(told[0].message) and "plan_2.html" in str(told[1].message)


def test_a_lock_taken_just_before_the_last_rename(tmp_path, open_elsewhere):
    open_elsewhere.add(tmp_path / "plan.html")

    with pytest.warns(ZflWarning):
        written = write_text("page", tmp_path / "plan.html", overwrite=True, inputs=[])

    assert list(tmp_path.iterdir()) == [written]


@pytest.mark.skipif(os.name == "nt", reason="reads Unix permissions")
@pytest.mark.parametrize("folder", ["plain", "awkward! [1]"])
def test_no_result_is_renamed_out_of_a_private_folder(tmp_path, monkeypatch, folder):
    """A folder made with mode 700 is its owner's alone on Windows, and a file keeps that when renamed."""
    (shared := tmp_path / folder).mkdir()
    modes = set()

    def note_modes(source, target):
        modes.update(stat.S_IMODE(one.stat().st_mode) for one in set(source.parents) - set(shared.parents))

    on_rename(monkeypatch, note_modes)
    write_result(solve(), shared / "plan.gpkg", overwrite=False, inputs=[])

    assert modes == {stat.S_IMODE(shared.stat().st_mode)}


def test_more_jobs_than_windows_allows(monkeypatch):
    asked = []
    monkeypatch.setattr(
        executors, "ProcessPoolExecutor", lambda jobs, *_: asked.append(jobs) or ThreadPoolExecutor()
    )
    for platform in ("win32", "linux"):
        monkeypatch.setattr(sys, "platform", platform)
        with executors.open_executor(jobs=64):
            pass

    assert asked == [61, 64]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".gpkg", ".geojson", ".shp", ".parquet"])
def test_a_time_with_a_zone_needs_no_table_of_zones_from_the_system(tmp_path, suffix):
    """Arrow's own routines look for one, which Windows may lack. Only a run there or under Wine can tell."""
    opened = pd.to_datetime(["2024-07-01 09:30", "2024-01-01 09:30"]).tz_localize("Europe/Warsaw")
    pd.DataFrame({"lon": [2, 3], "lat": [48, 49], "opened": opened}).to_parquet(tmp_path / "shops.parquet")
    written = zfl_geo.solve(tmp_path / "shops.parquet", facilities=1).to_file(tmp_path / f"plan{suffix}")
    path = next((path for path in written if "customers" in path.name and path.suffix == suffix), None)
    layer = read_layer(path or written[0], "customers", layer=None if path else "customers")
    assert [pd.to_datetime(moment, utc=True) for moment in layer.columns["opened"]] == list(opened)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".gpkg", ".geojson", ".shp", ".fgb", ".parquet"])
def test_names_that_no_one_code_page_holds(cli_json, tmp_path, suffix):
    (folder := tmp_path / "Łódź 東京").mkdir()
    (shops := folder / "店舗.csv").write_text("lon,lat,name\n2,48,Żabka\n3,49,東\n", encoding="utf-8")
    first = cli_json(
        "solve", customers=shops, facilities=2, out=folder / f"計画{suffix}", report=folder / "ż.html"
    )
    sites = min(folder.glob(f"計画*{suffix}"), key=lambda path: "facilities" not in path.name)
    again = cli_json("solve", customers=shops, existing=sites, facilities=0)
    assert again["total_cost"] == pytest.approx(first["total_cost"], abs=1e-3)
    assert (folder / "ż.html").exists()


@pytest.mark.skipif(os.name != "nt", reason="needs Windows, or .ci/wine")
def test_an_output_that_is_truly_open_is_refused_and_kept(study, tmp_path):
    (old := tmp_path / "plan.xlsx").write_text("old")
    with old.open(), pytest.raises(InputError, match="open in another program"):
        zfl_geo.solve(**study, out=old)
    assert old.read_text() == "old"
