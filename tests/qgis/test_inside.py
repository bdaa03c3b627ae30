"""Runs the tests in `inside/` in QGIS's own Python, in one start-up, and reports each as a test here."""

import json
import re
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import pytest

INSIDE = Path(__file__).with_name("inside")
TESTS = [
    f"{file.stem}.{name}"
    for file in sorted(INSIDE.glob("test_*.py"))
    for name in re.findall(r"^def (test_\w+)", file.read_text(encoding="utf-8"), re.MULTILINE)
]


@pytest.fixture(scope="module")
def lent_packages(tmp_path_factory):
    """Our pytest, which is pure Python, and decoys that show up if anything tries to import them."""
    folder = tmp_path_factory.mktemp("lent")
    for name in ("pytest", "_pytest", "pluggy", "iniconfig", "packaging", "pygments"):
        (folder / name).symlink_to(Path(find_spec(name).origin).parent)
    (folder / "py.py").symlink_to(find_spec("py").origin)
    for name in ("pandas", "geopandas", "pyproj", "numba"):
        (folder / f"{name}.py").touch()
    return folder


@pytest.fixture(scope="module")
def session(qgis, lent_packages, command_line_plan):
    """Each test case's entry in the JUnit report, and all that the session printed."""
    report = qgis.home / "inside.xml"
    done = qgis.run(
        "python",
        *("-B", "-m", "pytest", INSIDE, "-c", INSIDE / "pytest.ini", f"--junitxml={report}"),
        PYTHONPATH=lent_packages,
        COMMAND_LINE_PLAN=json.dumps(command_line_plan | {"history": None}),
    )
    assert report.exists(), done.stdout + done.stderr
    return list(ElementTree.parse(report).iter("testcase")), done.stdout + done.stderr


@pytest.mark.parametrize("name", TESTS)
def test_in_qgis(name, session):
    cases, output = session
    own = [case for case in cases if f"{case.get('classname')}.{case.get('name')}".split("[")[0] == name]
    faults = [part.text for case in own for part in case if part.tag in ("failure", "error", "skipped")]
    if faults or not own:
        pytest.fail("\n\n".join(faults) or f"It never ran:\n{output}", pytrace=False)
