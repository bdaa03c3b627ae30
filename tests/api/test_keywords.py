"""What `help`, `inspect` and an editor know of `solve` and `sweep`."""

import inspect
import pydoc
import typing
from pathlib import Path

import jedi
import pandas as pd
import pytest

import zfl_geo
from zfl_geo.file_options import FILE_OPTIONS
from zfl_geo.options import DECLARATIONS

EVERY_OPTION = {*DECLARATIONS, *FILE_OPTIONS}


@pytest.mark.parametrize("function", [zfl_geo.solve, zfl_geo.sweep])
def test_every_option_is_a_keyword_with_a_type_and_help(function):
    names, hints = set(inspect.signature(function).parameters), typing.get_type_hints(function)
    page = " ".join(pydoc.plain(pydoc.render_doc(function)).split())
    assert names >= EVERY_OPTION and names == hints.keys() - {"return"}
    assert hints["max_distance"] == float | None
    assert all(f" {name}: " in page.partition("Args:")[2] for name in names)
    assert "capacity: Most demand that one facility can serve." in page


def test_the_defaults_that_are_shown_are_the_true_ones():
    towns = pd.DataFrame({"x": [0, 400, 1000], "y": [0, 0, 0], "weight": [1, 5, 1]})
    call = inspect.signature(zfl_geo.solve).bind(towns, facilities=1)
    call.apply_defaults()
    spelt_out, plain = zfl_geo.solve(*call.args, **call.kwargs), zfl_geo.solve(towns, facilities=1)
    assert spelt_out._result.options == plain._result.options
    assert spelt_out.total_cost == plain.total_cost


@pytest.mark.parametrize("function", ["solve", "sweep"])
def test_an_editor_finds_them_without_running_any_code(function, tmp_path, monkeypatch):
    monkeypatch.setattr(jedi.settings, "cache_directory", str(tmp_path))
    project = jedi.Project(Path(zfl_geo.__file__).parents[1])
    code = f"import zfl_geo\nzfl_geo.{function}("
    (found,) = jedi.Script(code, project=project, environment=jedi.InterpreterEnvironment()).get_signatures()
    keywords = {keyword.name: keyword.to_string() for keyword in found.params}
    assert keywords.keys() >= EVERY_OPTION
    assert keywords["capacity"].startswith("capacity: float | None")
    assert "Most demand that one facility can serve." in found.docstring()
