"""Help with the rate."""

import re

import pytest

from tests.study.making import layer, run, warned

ROW = layer([(x, 0) for x in range(20)])


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({}, "No --rate was given"),
        ({"facilities": "2..9"}, "No --rate was given"),
        ({"rate": 40}, "20 new facilities for 20 customers, so it may be too high"),
        ({"rate": 1e-5}, "may be too low"),
        ({"rate": 1}, None),
        ({"facilities": 15}, None),
        ({"rate": 1, "max_distance": 0.2}, None),
        ({"objective": "fewest", "max_distance": 2}, None),
    ],
)
def test_a_free_count_warns_of_a_rate_that_is_missing_or_absurd(options, warning):
    result = run(ROW, **{"facilities": "auto", "outside_cost": 5, **options})
    assert warned(result, warning) if warning else result.warnings == []


def test_the_command_line_tells_no_rate_from_a_rate_of_one(cli_json, sample_data):
    study = {"customers": sample_data / "eilon50/customers.csv", "outside_cost": 20, "leeway": 0}
    assert "No --rate was given" in cli_json("solve", **study)["warnings"][-1]
    assert not [warning for warning in cli_json("solve", **study, rate=1)["warnings"] if "--rate" in warning]


@pytest.mark.parametrize("command", ["solve", "sweep"])
def test_a_decimal_comma_is_explained(cli, command):
    result = cli(command, customers="any.csv", facilities="1..2", rate="0,02")
    assert result.exit_code == 2 and "with a decimal point" in re.sub(r"[\s│]+", " ", result.stderr)


@pytest.mark.parametrize("command", ["solve", "sweep"])
def test_the_help_has_a_worked_example_and_breaks_no_word(cli, command, monkeypatch):
    def words(width):
        monkeypatch.setattr("typer.rich_utils.MAX_WIDTH", width)
        monkeypatch.setenv("COLUMNS", str(width))
        return re.sub("[─│╭╮╰╯]", " ", cli(command, "--help-all").stdout).split()

    assert "is a rate of 0.02" in " ".join(words(400))
    assert sorted(words(80)) == sorted(words(400))
