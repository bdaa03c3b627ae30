import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from zfl_geo.cli import app

SAMPLE_DATA = Path(__file__).parents[1] / "sample_data"


@pytest.fixture(scope="session")
def sample_data():
    return SAMPLE_DATA


@pytest.fixture(scope="session")
def boston():
    """The keywords of the README's run."""
    return {
        "customers": SAMPLE_DATA / "boston/customers.csv",
        "zones": SAMPLE_DATA / "boston/zones.geojson",
        "weight": "population",
        "cost": "home_value",
        "rate": 0.02,
    }


@pytest.fixture
def cli():
    """Runs `zfl-geo` in this process. Keywords become options."""

    def run(*arguments, **options):
        for name, value in options.items():
            arguments += ("--" + name.replace("_", "-"),) + (() if value is True else (value,))
        return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)

    return run


@pytest.fixture
def cli_json(cli):
    """Runs `zfl-geo … --json`, and reads all of its standard output as strict JSON."""

    def run(*arguments, **options):
        result = cli(*arguments, "--json", **options)
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout, parse_constant=pytest.fail)

    return run
