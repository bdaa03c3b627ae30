"""No module or package imports itself by way of others, not even inside a function or for type checking."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def imports(root, *packages):
    """For each module, the project's modules that it imports anywhere in its text."""
    paths = [path for package in packages for path in (root / package).rglob("*.py")]
    names = {path: ".".join(path.relative_to(root).with_suffix("").parts) for path in paths}
    modules = {name.removesuffix(".__init__") for name in names.values()}
    graph = {}
    for path, name in names.items():
        found = graph[name.removesuffix(".__init__")] = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names} & modules
            elif isinstance(node, ast.ImportFrom):
                above = name.split(".")[: -node.level] if node.level else []
                source = ".".join([*above, *filter(None, [node.module])])
                inner = [f"{source}.{alias.name}" for alias in node.names]
                found |= {each if each in modules else source for each in inner} & modules
    return graph


def between_parts(graph, package):
    """The same between the modules and packages that stand directly in this one."""
    depth, parts = package.count(".") + 2, {}
    for module, others in graph.items():
        inside = [
            ".".join(each.split(".")[:depth]) for each in (module, *others) if each.startswith(package + ".")
        ]
        if module.startswith(package + "."):
            parts.setdefault(inside[0], set()).update(set(inside) - {inside[0]})
    return parts


def circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return " <- ".join(error.args[1])
    return None


@pytest.fixture(scope="module")
def graph():
    return imports(ROOT, "zfl_geo", "qgis_plugin", "benchmarks")


def test_no_circle_of_modules(graph):
    assert circle(graph) is None


@pytest.mark.parametrize(
    "package", ["solver", "solver.spaces", "solver.spaces.network", "study", "study.inputs", "study.results"]
)
def test_no_circle_of_packages(graph, package):
    parts = between_parts(graph, f"zfl_geo.{package}")
    assert parts and circle(parts) is None


def test_a_hidden_circle_is_found(tmp_path):
    (tmp_path / "kit").mkdir()
    (tmp_path / "kit/first.py").write_text("from kit import second")
    (tmp_path / "kit/second.py").write_text("if TYPE_CHECKING:\n    from .first import First")
    assert "kit.second" in circle(imports(tmp_path, "kit"))


def test_a_circle_of_packages_is_found_where_no_modules_form_one():
    graph = {"kit.a.first": {"kit.b.first"}, "kit.b.second": {"kit.a.second"}}
    assert circle(graph) is None and "kit.a" in circle(between_parts(graph, "kit"))
