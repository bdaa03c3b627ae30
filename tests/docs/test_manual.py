"""The commands and code in the manual run as written."""

import json
import os
import re
import shlex
import shutil
from pathlib import Path

import pytest

from zfl_geo.declaration import flag
from zfl_geo.file_options import LAYERS, OUTPUTS, TABLES
from zfl_geo.options import DECLARATIONS
from zfl_geo.study_file import read_study

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture(autouse=True)
def in_a_checkout(sample_data, tmp_path, monkeypatch):
    shutil.copytree(sample_data, tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "command",
    [
        pytest.param(block, id=f"{page}-{number}")
        for page in (
            "guide.md",
            "choice.md",
            "coverage.md",
            "matrix.md",
            "report.md",
            "roads.md",
            "studies.md",
            "sweep.md",
            "terrain.md",
        )
        for number, block in enumerate(blocks(page, "sh"), 1)
    ],
)
def test_commands(command, cli, cli_json, tmp_path):
    """Each is also saved as a study and moved. `ZFL_RERUN=1` solves that too, which doubles the time."""
    program, verb, *arguments = shlex.split(command.replace("\\\n", ""))
    is_rerun = bool(os.environ.get("ZFL_RERUN")) or "bakery" in command
    result = cli(verb, *arguments, *["--json"] * is_rerun, save_study="saved.toml")
    assert (program, result.exit_code) == ("zfl-geo", 0), result.stderr
    assert "Warning" not in result.stderr

    (moved := tmp_path / "moved").mkdir()
    for name in ("sample_data", "saved.toml"):
        shutil.move(name, moved)
    saved = read_study(moved / "saved.toml")
    typed = {word for word in arguments if word.startswith("--")} - {
        *map(flag, OUTPUTS),
        "--save-study",
        "--json",
    }
    assert typed <= set(map(flag, saved)) and Path(saved["customers"]).exists()
    if is_rerun:
        assert timeless(cli_json(verb, moved / "saved.toml")) == timeless(json.loads(result.stdout))


def timeless(summary):
    return re.sub(r'"seconds": [^,]+', "", json.dumps(summary))


@pytest.mark.parametrize("page", ["python.md", "studies.md", "sweep.md", "../README.md"])
def test_python(page, capsys):
    exec("\n".join(blocks(page, "python")), {})
    assert "total_cost" in capsys.readouterr().out


def test_every_option_is_documented():
    documented = set(re.findall(r"--[a-z-]+", (DOCS / "options.md").read_text(encoding="utf-8")))
    assert {flag(name) for name in (*DECLARATIONS, *LAYERS, *TABLES, *OUTPUTS)} <= documented


def test_every_link_has_its_page_and_heading():
    broken = []
    for page in [*DOCS.parent.glob("*.md"), *DOCS.glob("*.md")]:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert not broken
