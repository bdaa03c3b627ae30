"""Study files: what they hold, what overrides them, and what a stranger's may not do."""

import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import zfl_geo
from zfl_geo.options import DECLARATIONS, DEFAULTS, Options
from zfl_geo.study_file import read_study, study_text

HEAD = 'customers = "towns.csv"\nfacilities = 1\n'


@pytest.fixture
def write(tmp_path):
    """Writes a study beside three towns, whose best single site has 1,000 units of travel."""
    (folder := tmp_path / "study").mkdir()
    (folder / "towns.csv").write_text("x,y,weight,other\n0,0,1,9\n400,0,5,1\n1000,0,1,1\n")

    def write(text, head=HEAD):
        (folder / "study.toml").write_text(head + text, encoding="utf-8")
        return folder / "study.toml"

    return write


def test_only_what_is_given_overrides_a_study(write, cli_json):
    study = write("rate = 2\nseed = 4\n")
    assert cli_json("solve", study)["total_cost"] == pytest.approx(2000)
    assert cli_json("solve", study, rate=1, weight="other")["total_cost"] == pytest.approx(1400)
    assert cli_json("solve", study, facilities=3)["total_cost"] == pytest.approx(0)
    assert zfl_geo.solve(study=study, rate=None).total_cost == pytest.approx(2000)
    assert zfl_geo.solve(study, rate=3).total_cost == pytest.approx(3000)
    assert list(zfl_geo.sweep(study=study, facilities="1..2").plans) == [(1, 2), (2, 2)]


def test_a_study_of_format_1_opens(write):
    text = 'format = 1\nrate = [1, 2.5]\nsize = ["9:1", [20, 2]]\ncustomers_where = ["weight>0"]\njobs = 1\n'
    runs = zfl_geo.sweep(study=write(text + 'plan = "none.csv"\n[scenarios.a]\nrate = 9\n', "\ufeff" + HEAD))
    assert runs.table["total_cost"].tolist() == pytest.approx([1000, 2500])


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("# wieght\n\nwieght = 'w'\n", "line 5: There is no option 'wieght'. Did you mean 'weight'"),
        ("radius = 5\n", "line 3: .* Did you mean 'max_distance'"),
        ("max-distance = 5\r\n", "line 3: .* Did you mean 'max_distance'"),
        ('title = """\nrte = 1\n"""\nrte = [\n1]\n', "line 6: .* Did you mean 'rate'"),
        (
            "[scenarios.a]\nrate = 1\n[scenarios.b]\nrate = -1\n[scenarios.c]\nrate = 2\n",
            "line 6: --rate must",
        ),
        ("[scenario.a]\nrate = 1\n", "line 3: .* Did you mean 'scenarios'"),
        ("[scenarios]\nrate = 1\n", "line 3: Each scenario is a table"),
        ("[scenarios.a]\nreport = 'a.html'\n", "line 4: 'report' is for the whole study"),
        ('rate = "0,02"\n', "line 3: --rate must be a number"),
        ("rate = [1, 2]\n", "Only a sweep takes a list for --rate"),
        ("weight = ['a', 'b']\n", "line 3: 'weight' must be text"),
        ("weight = true\n", "line 3: 'weight' must be text"),
        ("single_source = 'no'\n", "line 3: --single-source must be True or False"),
        ("zones = 3\n", "line 3: 'zones' must be a file's path"),
        ("weight = population\n", "not valid TOML.*line 3"),
        ("new_key = 1\nformat = 2\n", "line 4: This study has format 2.*Upgrade"),
    ],
)
def test_a_slip_is_named_with_its_line(text, fault, write):
    with pytest.raises(zfl_geo.InputError, match=fault):
        zfl_geo.solve(study=write(text))


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("out = '../plan.gpkg'", "outside its own folder"),
        ("report = '../study-2/plan.html'", "outside its own folder"),
        ("report = '{outside}/plan.html'", "outside its own folder"),
        ("times = '~/minutes.tif'", "outside its own folder"),
        ("out = 'towns.csv'", "is an input"),
        ("report = 'old.html'", "already exists"),
        ("report = 'old.html'\noverwrite = true", "cannot overwrite"),
        ("[scenarios.a]\noverwrite = true", "cannot overwrite"),
        ("save_study = 'copy.toml'", "cannot save a study"),
        ("study = 'study.toml'", "cannot include"),
        ("scheduler = 'tcp://cluster.invalid:8786'", "cannot name a cluster"),
        ("zones = 'https://files.invalid/zones.gpkg'", "remote file"),
        ("exclude = ['towns.csv', '/vsicurl/files.invalid/a.gpkg']", "remote file"),
        ("roads = '\\\\files.invalid\\share\\roads.gpkg'", "remote file"),
        ("plan = '//files.invalid/share/plan.gpkg'", "remote file"),
        ("[scenarios.a]\nzones_join = 's3://files.invalid/prices.csv'", "remote file"),
        ("tiles = 'https://tiles.invalid/{{z}}/{{x}}/{{y}}.png'", "remote file"),
        ("customers_crs = '+proj=longlat +nadgrids=https://grids.invalid/a.tif'", "remote file"),
    ],
)
def test_what_a_stranger_may_not_do(text, fault, write, tmp_path, cli, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    study = write(text.format(outside=tmp_path))
    study.with_name("old.html").write_text("mine")
    (tmp_path / "study-2").mkdir()
    before = {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}
    result = cli("solve", study)
    assert result.exit_code == 2 and fault in result.stderr
    assert {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")} == before


def test_a_link_does_not_lead_a_study_out_of_its_folder(write, tmp_path):
    study = write("report = 'door/plan.html'")
    try:
        study.with_name("door").symlink_to(tmp_path)
    except OSError:
        pytest.skip("links cannot be made here")
    if study.with_name("door").is_symlink():
        with pytest.raises(zfl_geo.InputError, match="outside its own folder"):
            zfl_geo.solve(study=study)


def test_a_study_writes_beside_itself_and_only_the_user_may_overwrite(write, cli):
    study = write("out = 'plan.xlsx'")
    assert [cli("solve", study, *more).exit_code for more in ([], [], ["--overwrite"])] == [0, 2, 0]
    assert study.with_name("plan.xlsx").exists()
    assert "is an input" in cli("solve", study, "--overwrite", save_study=study).stderr


def test_a_saved_study_has_no_outputs_and_moves_with_its_data(write, tmp_path, cli_json):
    folder = write("").parent
    outputs = {"out": tmp_path / "plan.xlsx", "overwrite": True, "save_study": tmp_path / "saved.toml"}
    title = 'A "plan"\\ für\n\x7f😀'
    first = cli_json("solve", customers=folder / "towns.csv", facilities=2, title=title, **outputs)
    saved = {"format": 1, "customers": "study/towns.csv", "facilities": 2, "title": title}
    assert tomllib.loads((tmp_path / "saved.toml").read_text(encoding="utf-8")) == saved
    (elsewhere := tmp_path / "elsewhere").mkdir()
    for path in (folder, tmp_path / "saved.toml"):
        shutil.move(path, elsewhere)
    assert cli_json("solve", elsewhere / "saved.toml")["facilities"] == first["facilities"]


def test_every_option_survives_being_saved(tmp_path):
    by_kind = {"number": 0.25, "integer": 3, "flag": True, "sizes": [(5, 1.5, 2)], "conditions": "a=b"}
    given = {
        name: each.choices[-1] if each.choices else by_kind.get(each.kind, "7")
        for name, each in DECLARATIONS.items()
    }
    given |= {"facilities": range(2, 5), "total": (3, 9), "rate": 1e22}
    (tmp_path / "study.toml").write_text(study_text(given, tmp_path), encoding="utf-8")
    read = Options(**read_study(tmp_path / "study.toml"))
    assert read == Options(**given) and read.changed().keys() == DEFAULTS.keys()


def test_a_data_frame_cannot_be_saved(tmp_path):
    with pytest.raises(zfl_geo.InputError, match="--customers is not one"):
        zfl_geo.solve(pd.DataFrame({"x": [0], "y": [0]}), facilities=1, save_study=tmp_path / "study.toml")


def test_each_sample_has_a_study_whose_files_exist(sample_data):
    for folder in filter(Path.is_dir, sample_data.iterdir()):
        keywords = read_study(folder / "study.toml")
        paths = [Path(value) for value in keywords.values() if str(value).startswith(str(folder))]
        assert paths and all(path.exists() for path in paths)
