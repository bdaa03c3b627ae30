"""Measure zfl-geo and its peers on a folder of cases. The exit status is 1 if any run shows a fault."""

import argparse
import sys
from fnmatch import fnmatch
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.cases import Case, read_cases
from benchmarks.contenders import CONTENDERS
from benchmarks.report import Report
from benchmarks.runner import Runner
from benchmarks.sections import SECTIONS
from benchmarks.synthetic import generate


def main(words: list[str] | None = None) -> int:
    arguments = _parse(words)
    settings = "Seeds: " + ", ".join(map(str, arguments.seeds))
    if arguments.shrink > 1:
        settings += f". Generated inputs are shrunk {arguments.shrink} times"
    report = Report(arguments.out, settings)

    def save() -> None:
        report.write(runner.runs, runner.faults)

    runner = Runner(
        _installed(arguments.contenders, report),
        arguments.seeds,
        save,
        arguments.folder,
        arguments.cases,
        arguments.shrink,
        arguments.beside,
    )
    with TemporaryDirectory() as scratch:
        cases = [generate(case, Path(scratch), arguments.shrink) for case in _chosen(arguments, report)]
        for name in dict.fromkeys(arguments.sections):
            members = [case for case in cases if name in case.sections]
            for row in SECTIONS[name].rows(members, runner):
                report.tables.setdefault(name, []).append(row)
                save()
            if name not in report.tables:
                report.notes.append(f"{SECTIONS[name].title}: none of its cases is available and chosen.")
    save()
    print(f"{len(runner.runs)} runs, {len(runner.faults)} faults: {arguments.out}")
    return 1 if runner.faults else 0


def _parse(words: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="holds cases.csv and the files that it names; or sample_data")
    add("--out", type=Path, default=Path("build/benchmark.md"), help="the report; raw runs go beside it")
    add("--cases", nargs="+", default=["*"], metavar="PATTERN", help="names, with * for any text")
    for flag, names, remark in (
        ("--sections", list(SECTIONS), ""),
        ("--contenders", list(CONTENDERS), "; certified always runs, since it sets the others' terms"),
    ):
        add(flag, nargs="+", default=names, choices=names, metavar="NAME", help=", ".join(names) + remark)
    add("--seeds", nargs="+", type=int, default=[0, 1, 2], help="all for the costs; elsewhere the first")
    add("--shrink", type=int, default=1, metavar="N", help="divide the generated sizes by N, for a trial")
    add(
        "--beside",
        type=Path,
        metavar="CHECKOUT",
        help="another checkout of zfl-geo, to run the regions with too",
    )
    arguments = parser.parse_args(words)
    if not arguments.folder.is_dir():
        parser.error(f"{arguments.folder} is not a folder")
    if arguments.beside and not (arguments.beside / "zfl_geo").is_dir():
        parser.error(f"{arguments.beside} is not a checkout of zfl-geo")
    if arguments.out.suffix != ".md":
        parser.error("--out must end in .md")
    if arguments.shrink < 1:
        parser.error("--shrink must be at least 1")
    return arguments


def _installed(contenders: list[str], report: Report) -> set[str]:
    missing = {name: CONTENDERS[name].missing_packages() for name in contenders}
    report.notes += [f"{name}: needs {' and '.join(needs)}." for name, needs in missing.items() if needs]
    return {name for name, needs in missing.items() if not needs}


def _chosen(arguments: argparse.Namespace, report: Report) -> list[Case]:
    chosen = []
    for case in read_cases(arguments.folder):
        named = any(fnmatch(case.name, pattern) for pattern in arguments.cases)
        if not named or set(case.sections).isdisjoint(arguments.sections):
            continue
        if missing := case.missing_files():
            report.notes.append(f"{case.name}: no {missing[0].parent.name}/{missing[0].name}.")
        else:
            chosen.append(case)
    return chosen


if __name__ == "__main__":
    sys.exit(main())
