import multiprocessing
import os
import signal
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import pytest

from tests.files.plans import FRANCE, solve
from zfl_geo.errors import InputError, ZflWarning
from zfl_geo.files import write as writing
from zfl_geo.files.read import read_layer
from zfl_geo.files.write import check_output, check_report, write_result, write_text

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="kills a forked process")


def write(result, path):
    return write_result(result, path, overwrite=True, inputs=[])


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


def before_rename(monkeypatch, number, action):
    """Run an action just before the given rename, counted from 1."""
    rename, calls = Path.replace, []

    def counted(source, target):
        calls.append(source)
        if len(calls) == number:
            action()
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", counted)


def killed_write(monkeypatch, result, path, rename, signal_number):
    def child():
        before_rename(monkeypatch, rename, lambda: os.kill(os.getpid(), signal_number))
        write(result, path)

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join()
    assert process.exitcode == -signal_number


def full_disk(*_):
    raise OSError(28, "No space left on device")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("plan.docx", r"must end in \.gpkg, .* or \.csv"),
        ("missing/plan.gpkg", "folder .*missing for --out does not exist"),
        ("old.gpkg", "old.gpkg already exists. Pass --overwrite"),
        ("old.shp", "old_customers.dbf already exists"),
        ("folder.gpkg", "is a folder"),
        ("n" * 250 + ".shp", "could not be written"),
    ],
)
def test_bad_paths_are_refused_before_solving(tmp_path, name, message):
    (tmp_path / "old.gpkg").touch()
    (tmp_path / "old_customers.dbf").touch()
    (tmp_path / "folder.gpkg").mkdir()
    with pytest.raises(InputError, match=message):
        check_output(tmp_path / name, overwrite=False, inputs=[])


def test_an_input_is_never_replaced(tmp_path):
    for name in ("data.gpkg", "plan_customers.csv", "page.html"):
        (tmp_path / name).write_text("precious")
    inputs, before = (
        list(map(tmp_path.joinpath, ("data.gpkg", "plan_customers.csv", "page.html"))),
        contents(tmp_path),
    )
    for name in ("data.gpkg", "plan.csv", f"../{tmp_path.name}/data.gpkg"):
        with pytest.raises(InputError, match="is an input"):
            write_result(solve(), tmp_path / name, overwrite=True, inputs=inputs)
    with pytest.raises(InputError, match="is an input"):
        write_text("", tmp_path / "page.html", overwrite=True, inputs=inputs)
    assert contents(tmp_path) == before


def link_to(target, link):
    with suppress(OSError):
        link.symlink_to(target)
    if not link.is_symlink():
        pytest.skip("needs symbolic links, which Wine lacks and Windows allows few users")
    return link


def test_an_input_is_not_replaced_through_a_link(tmp_path):
    (data := tmp_path / "data.gpkg").write_text("precious")
    with pytest.raises(InputError, match="is an input"):
        write_result(solve(), link_to(data, tmp_path / "link.gpkg"), overwrite=True, inputs=[data])
    assert data.read_text() == "precious"


def test_a_report_replaces_a_file_only_with_leave_and_keeps_its_link_and_mode(tmp_path):
    real, link = tmp_path / "real.html", tmp_path / "link.html"
    write_text("old", real, overwrite=False, inputs=[])
    real.chmod(0o640)
    mode = real.stat().st_mode  # of which Windows keeps little
    link_to(real, link)
    with pytest.raises(InputError, match="--overwrite"):
        check_report(link, overwrite=False, inputs=[])
    write_text("柔佛", link, overwrite=True, inputs=[])
    assert (real.read_text(encoding="utf-8"), real.stat().st_mode) == ("柔佛", mode)
    assert link.is_symlink()


def test_a_geopackage_that_is_open_elsewhere_or_damaged_is_left_alone(tmp_path):
    path = tmp_path / "plan.gpkg"
    write(solve(), path)
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("CREATE TABLE notes (text)")
        with pytest.raises(InputError, match="open in another program"):
            check_output(path, overwrite=True, inputs=[])
        with pytest.warns(ZflWarning, match="open in another program"):
            assert write(solve(), path) == [tmp_path / "plan_2.gpkg"]
    write(solve(), path)
    path.write_bytes(damaged := path.read_bytes()[:5000])
    with pytest.raises(InputError, match="damaged"):
        write(solve(), path)
    assert path.read_bytes() == damaged


def test_no_stale_part_of_an_old_shapefile_stays(tmp_path):
    write(solve(), tmp_path / "plan.shp")
    (tmp_path / "plan_customers.qix").touch()
    write(solve(crs=None), tmp_path / "plan.shp")
    assert not [*tmp_path.glob("*.prj"), *tmp_path.glob("*.qix")]


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_an_awkward_path(tmp_path, suffix):
    (folder := tmp_path / "new! données; [1]").mkdir()
    written = write(solve(), folder / f"plan v1.2!{suffix}")
    assert len(read_layer(written[0], "existing").geometry) == 1


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".xlsx"])
def test_a_failure_while_writing_leaves_the_old_files(tmp_path, monkeypatch, suffix):
    write(solve(), tmp_path / f"plan{suffix}")
    before, real_write = contents(tmp_path), writing._write
    monkeypatch.setattr(writing, "_write", lambda output: full_disk(real_write(output)))
    with pytest.raises(InputError, match="No space left"):
        write(solve(FRANCE[:2]), tmp_path / f"plan{suffix}")
    assert contents(tmp_path) == before and not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("rename", [1, 2, 12, 23, 30, 43])
def test_a_failure_while_swapping_puts_the_old_files_back(tmp_path, monkeypatch, rename):
    write(solve(), tmp_path / "plan.shp")
    before = contents(tmp_path)
    before_rename(monkeypatch, rename, full_disk)
    with pytest.raises(InputError, match="No space left"):
        write(solve(FRANCE[:2]), tmp_path / "plan.shp")
    assert contents(tmp_path) == before and not list(tmp_path.glob(".*"))


@needs_fork
def test_a_killed_write_leaves_the_old_geopackage(tmp_path, monkeypatch):
    write(solve(), tmp_path / "plan.gpkg")
    before = contents(tmp_path)
    killed_write(monkeypatch, solve(FRANCE[:2]), tmp_path / "plan.gpkg", 1, signal.SIGKILL)
    assert contents(tmp_path) == before
    write(solve(), tmp_path / "plan.gpkg")
    assert not list(tmp_path.glob(".*"))


@needs_fork
@pytest.mark.parametrize("rename", [12, 30, 43])
def test_the_next_run_restores_shapefiles_killed_in_the_swap(tmp_path, monkeypatch, rename):
    write(solve(), tmp_path / "plan.shp")
    before = contents(tmp_path)
    killed_write(monkeypatch, solve(FRANCE[:2]), tmp_path / "plan.shp", rename, signal.SIGKILL)
    check_output(tmp_path / "plan.shp", overwrite=True, inputs=[])
    assert contents(tmp_path) == before


@needs_fork
def test_a_polite_kill_waits_for_the_swap(tmp_path, monkeypatch):
    write(solve(), tmp_path / "plan.shp")
    names = set(contents(tmp_path))
    killed_write(monkeypatch, solve(FRANCE[:2]), tmp_path / "plan.shp", 12, signal.SIGTERM)
    assert set(contents(tmp_path)) == names
    assert len(read_layer(tmp_path / "plan_customers.shp", "customers").geometry) == 2
