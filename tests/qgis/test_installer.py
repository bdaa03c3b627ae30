"""`zfl-geo qgis-plugin --install`, apart from the full install that the other tests here start from."""

import json
import sys

import pytest

from zfl_geo.errors import InputError, ZflError
from zfl_geo.plugin import install
from zfl_geo.plugin.profiles import Profile, find_profile


@pytest.fixture
def profiles(tmp_path, monkeypatch):
    monkeypatch.setenv("QGIS_CUSTOM_CONFIG_PATH", str(tmp_path))
    (tmp_path / "profiles").mkdir()
    return tmp_path / "profiles"


@pytest.fixture
def pretend_qgis(tmp_path, monkeypatch):
    """A program in place of QGIS's Python, for the builds that cannot be installed beside Debian's."""

    def pretend(**changes):
        answer = {"qgis": "4.0.1", "python": "3.12.1", "numpy": "2.1.0", "to_add": [], "obstacle": None}
        answer["packages_folder"] = "packages"
        program = tmp_path / "python"
        program.write_text(f"#!{sys.executable}\nprint({json.dumps(answer | changes)!r})")
        program.chmod(0o755)
        monkeypatch.setenv("ZFL_QGIS_PYTHON", str(program))

    return pretend


def test_no_second_numpy_is_added(qgis):
    assert "numpy" not in qgis.added_packages


def test_qgis_4_has_its_own_settings_file(profiles, pretend_qgis):
    pretend_qgis()

    assert "profile 'field work'" in install("field work")

    assert "zfl_geo_qgis=true" in next(profiles.glob("field work/*/QGIS4.ini")).read_text()


def test_a_second_install_replaces_the_first(profiles, pretend_qgis):
    pretend_qgis()
    plugins = profiles / "default" / "python" / "plugins"
    install()
    (plugins / "zfl_geo_qgis" / "stale.py").touch()

    install()

    assert [folder.name for folder in plugins.iterdir()] == ["zfl_geo_qgis"]
    assert not (plugins / "zfl_geo_qgis" / "stale.py").exists()


def test_a_failed_download_leaves_the_old_plugin(profiles, pretend_qgis, monkeypatch):
    pretend_qgis()
    install()
    pretend_qgis(to_add=["shapely>=2.0"])
    monkeypatch.setenv("PIP_NO_INDEX", "1")

    with pytest.raises(ZflError, match="pip could not fetch"):
        install()
    assert (profiles / "default" / "python" / "plugins" / "zfl_geo_qgis" / "metadata.txt").exists()


def test_a_qgis_that_cannot_be_mended_is_refused(profiles, pretend_qgis):
    pretend_qgis(obstacle="zfl-geo needs Python 3.11")
    with pytest.raises(InputError, match=r"needs Python 3\.11"):
        install()
    assert not list(profiles.iterdir())


def test_a_python_with_no_qgis_is_refused(profiles, monkeypatch):
    monkeypatch.setenv("ZFL_QGIS_PYTHON", str(profiles / "nothing"))
    with pytest.raises(InputError, match="not a Python that can import qgis"):
        install()


@pytest.mark.parametrize(
    ("settings", "opened"),
    [
        ("", "work"),
        ("lastProfile=field", "field"),
        ("lastProfile=field\nselectionPolicy=0", "field"),
        ("lastProfile=field\nselectionPolicy=1", "work"),
        ("lastProfile=deleted", "work"),
    ],
)
def test_the_profile_that_qgis_opens_is_chosen(profiles, settings, opened):
    (profiles / "field").mkdir()
    (profiles / "profiles.ini").write_text(f"[core]\ndefaultProfile=work\n{settings}\n")
    assert find_profile(None, 3).folder == profiles / opened


def test_a_path_is_not_a_profiles_name():
    with pytest.raises(InputError, match="plain name"):
        find_profile("../elsewhere", 3)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (b"[a]\nX=@Byte(\\0%)", b"[a]\nX=@Byte(\\0%)\n[PythonPlugins]\nours=true\n"),
        (
            b"[PythonPlugins]\r\nother=true\r\nours=false\r\n\r\n[b]\r\nours=1\r\n",
            b"[PythonPlugins]\r\nours=true\r\nother=true\r\n\r\n[b]\r\nours=1\r\n",
        ),
    ],
)
def test_enabling_leaves_other_settings_as_they_were(tmp_path, before, after):
    profile = Profile(tmp_path, 3)
    profile.settings.parent.mkdir()
    profile.settings.write_bytes(before)

    profile.enable("ours")

    assert profile.settings.read_bytes() == after
