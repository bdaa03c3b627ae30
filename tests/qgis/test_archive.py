"""The plugin's ZIP. These need no QGIS."""

import ast
import configparser
import runpy
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

import zfl_geo
from zfl_geo.errors import InputError
from zfl_geo.plugin import Contact, build_zip
from zfl_geo.plugin.contents import plugin_files


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    with zipfile.ZipFile(build_zip(tmp_path_factory.mktemp("zip") / "plugin.zip")) as archive:
        yield archive


def test_it_has_the_form_that_qgis_asks_for(archive):
    names = archive.namelist()
    metadata = configparser.ConfigParser()
    metadata.read_string(archive.read("zfl_geo_qgis/metadata.txt").decode())

    assert {name.split("/")[0] for name in names} == {"zfl_geo_qgis"}
    assert not [name for name in names if name.endswith((".pyc", ".so", ".pyd", ".dll"))]
    assert Path(archive.filename).stat().st_size < 25e6
    assert archive.read("zfl_geo_qgis/LICENSE").startswith(b"MIT License")
    assert metadata["general"]["version"] == zfl_geo.__version__
    assert f"zfl_geo_qgis/{metadata['general']['icon']}" in names


@pytest.mark.parametrize("package", ["folium", "branca", "xyzservices"])
def test_each_package_comes_with_its_licence(archive, package):
    names = [name.removeprefix("zfl_geo_qgis/libs/").lower() for name in archive.namelist()]

    assert f"{package}/__init__.py" in names
    assert any(name.startswith(f"{package}-") and "licen" in name for name in names)


def test_leaflets_licence_names_the_authors_of_the_bundled_release(archive):
    banner = archive.read("zfl_geo_qgis/libs/xstatic/pkg/leaflet/data/leaflet.js")[:300].decode()
    licence = archive.read("zfl_geo_qgis/LICENSE-leaflet.txt").decode()

    for author in ("Vladimir Agafonkin", "CloudMade"):
        assert author in banner
        assert author in licence


@pytest.mark.parametrize("module", ["__init__", "plugin", "provider", "identity", "bundle", "requirements"])
def test_the_first_stage_parses_on_the_python_of_an_old_qgis(archive, module):
    source = archive.read(f"zfl_geo_qgis/{module}.py").decode()

    ast.parse(source, feature_version=(3, 7))
    assert "from __future__ import annotations" in source


def test_the_plugin_asks_for_the_same_numerical_packages_as_the_project():
    root = Path(__file__).parents[2]
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    packages = runpy.run_path(str(root / "qgis_plugin" / "requirements.py"))["PACKAGES"]

    floors = {f"{package.module}>={package.oldest}" for package in packages if package.name != "Jinja2"}
    assert len(floors) == 3 and floors <= set(project["dependencies"])


def test_the_marks_for_the_scanners_change_no_code(archive):
    changed = {
        path: (content, marked)
        for path, content in plugin_files().items()
        if path.endswith(".py") and (marked := archive.read(f"zfl_geo_qgis/{path}")) != content
    }

    assert "libs/branca/element.py" in changed
    for content, marked in changed.values():
        docstrings_as_they_were = marked.replace(b"  # pragma: allowlist secret", b"")
        assert ast.dump(ast.parse(docstrings_as_they_were)) == ast.dump(ast.parse(content))


def test_contact_details_are_only_what_was_given(archive, run_zfl_geo, tmp_path):
    given = {"email": "gis@example.org", "tracker": "https://example.org/a%20b"}

    said = run_zfl_geo("qgis-plugin", "--out", tmp_path / "a.zip", *(f"--{k}={v}" for k, v in given.items()))

    metadata = configparser.ConfigParser()
    metadata.read_string(zipfile.Path(tmp_path / "a.zip", "zfl_geo_qgis/metadata.txt").read_text())
    assert {key: metadata["general"][key] for key in given} == given
    assert "also give --repository." in said
    assert b"email" not in archive.read("zfl_geo_qgis/metadata.txt")


@pytest.mark.parametrize("given", [{"email": "nobody"}, {"tracker": "https://example.org\nname=other"}])
def test_bad_contact_details_are_named(given):
    with pytest.raises(InputError, match=f"--{next(iter(given))} must be"):
        Contact(**given)


def test_a_file_is_replaced_only_when_asked(tmp_path):
    out = tmp_path / "plugin.zip"
    out.write_text("mine")

    with pytest.raises(InputError, match="--overwrite"):
        build_zip(out)
    assert out.read_text() == "mine"
    assert zipfile.is_zipfile(build_zip(out, overwrite=True))


@pytest.mark.parametrize(
    ("name", "message"), [("plugin.tar", r"\.zip"), ("no/folder.zip", "cannot be written")]
)
def test_a_bad_path_is_explained(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        build_zip(tmp_path / name)


def test_an_installed_wheel_builds_the_same_plugin(archive, tmp_path):
    checkout, site = Path(__file__).parents[2], tmp_path / "site"
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "-t", site, checkout], check=True
    )
    build = "import pathlib, zfl_geo.plugin as p; print(p.__file__); p.build_zip(pathlib.Path('plugin.zip'))"

    used = subprocess.run([sys.executable, "-c", build], cwd=site, check=True, capture_output=True, text=True)

    assert used.stdout.startswith(str(site))
    with zipfile.ZipFile(site / "plugin.zip") as from_wheel:
        assert from_wheel.namelist() == archive.namelist()
