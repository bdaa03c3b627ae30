"""What a new user meets first: the help, the advice for a wrong flag, and the summary's width."""

import re

import pytest

from zfl_geo.declaration import flag
from zfl_geo.file_options import FILE_OPTIONS
from zfl_geo.options import DECLARATIONS

VERBS = ["solve", "sweep", "evaluate", "compare"]


@pytest.mark.parametrize("verb", VERBS)
def test_the_help_is_short_and_starts_with_examples(verb, cli):
    short, whole = cli(verb, "--help").stdout, cli(verb, "--help-all").stdout
    lines = short.splitlines()
    assert lines[0] == "Examples:" and len(lines) <= 52 and max(map(len, lines)) <= 80
    every = set(re.findall(r"--[a-z-]+", whole))
    assert set(re.findall(r"--[a-z-]+", short)) <= every
    assert {flag(name) for name in (*DECLARATIONS, *FILE_OPTIONS) if name != "study"} <= every


@pytest.mark.parametrize(
    ("typed", "meant"), [("--radius", "--max-distance"), ("--wieght", "--weight"), ("--output", "--out")]
)
def test_a_wrong_flag_gets_the_likely_one(typed, meant, cli):
    result = cli("solve", typed, "5")
    assert result.exit_code == 2 and re.findall(r"--[a-z-]+", result.stderr.partition("No such")[2]) == [
        typed,
        meant,
    ]


def test_bostons_summary_fits_80_columns(sample_data, cli):
    text = cli("solve", sample_data / "boston/study.toml").stdout
    assert "416,431" in text and max(map(len, text.splitlines())) <= 80
