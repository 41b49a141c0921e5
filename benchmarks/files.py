"""Checking a file, whole process, against the Rust `shacl` package and pySHACL."""

import sys
from functools import partial
from pathlib import Path

from benchmarks.bench import (
    FOLDER,
    KEUR,
    ROUNDS,
    Catalogue,
    Cost,
    as_n_triples,
    catalogue,
    compare,
    keur,
    measure,
    report,
    require_same,
    shapes,
    side_by_side,
)
from keur.rdf import XSD

# Each prints the record and the element of every violation.
_RUST = """
import shacl, sys
for result in shacl.Shapes.from_file(sys.argv[1]).validate_file(sys.argv[2]).results:
    if result.severity == "Violation":
        print(result.focus_node[1:-1], result.path[1:-1])
"""
_PYSHACL = """
import pyshacl, sys
from rdflib import SH
_, report, _ = pyshacl.validate(sys.argv[2], shacl_graph=sys.argv[1])
for result in report.subjects(SH.resultSeverity, SH.Violation):
    print(report.value(result, SH.focusNode), report.value(result, SH.resultPath))
"""


def rust() -> None:
    as_turtle = catalogue(1_000_000)
    for syntax, data in {"N-Triples": as_n_triples(as_turtle), "Turtle": as_turtle}.items():
        by_table, by_shapes, theirs = side_by_side(
            5,
            partial(keur, *data),
            partial(keur, *data, f"--profile={shapes()}"),
            partial(_peer, _RUST, data),
        )
        against = "against the Rust `shacl` package"
        compare(f"1M triples as {syntax} with `rdanl`, {against}", by_table, theirs, 0.85)
        compare("The same, with SHACL as keur's profile", by_shapes, theirs, 0.85)


def odd_literals() -> None:
    """A hundredth of the statements have a literal that Oxigraph would store in another form."""
    plain, file = as_n_triples(catalogue(1_000_000)), FOLDER / "odd-literals.nt"
    odd = (f'<urn:copy:{n}> <urn:loans> "{n % 50:03}"^^<{XSD}int> .\n' for n in range(10_000))
    file.write_bytes(plain.file.read_bytes() + "".join(odd).encode())
    ours, theirs = side_by_side(5, partial(keur, file, plain.planted), partial(keur, *plain))
    compare("1M triples with literals such as `007`, against none", ours, theirs, 1.1)


def other_syntaxes() -> None:
    """What sparq does not read itself, and what is left to Oxigraph."""
    plain, quads = as_n_triples(catalogue(1_000_000)), FOLDER / "graph.nq"
    quads.write_bytes(plain.file.read_bytes().replace(b" .\n", b" <urn:graph> .\n"))
    copied, by_oxigraph, usual = side_by_side(
        ROUNDS,
        partial(keur, quads, plain.planted),
        partial(keur, quads, plain.planted, "--graph=urn:graph"),
        partial(keur, *plain),
    )
    for what, cost in {"as N-Quads": copied, "on Oxigraph": by_oxigraph}.items():
        result = f"{cost.seconds:.1f} s and {cost.megabytes:.0f} MB"
        against = f"{usual.seconds:.1f} s and {usual.megabytes:.0f} MB"
        report(f"1M triples {what}, against N-Triples", f"{result} against {against}")


def pyshacl() -> None:
    data = catalogue(100_000)
    ours, theirs = side_by_side(1, partial(keur, *data), partial(_peer, _PYSHACL, data))
    ratio = theirs.seconds / ours.seconds
    result = f"{ours.seconds:.1f} s against {theirs.seconds:.0f} s: {ratio:.0f}× faster"
    report("100,000-triple file, against pySHACL", result, "at least 10× faster", ratio >= 10)


def large_file() -> None:
    sizes = (10_000_000, 1_000_000)
    large, small = side_by_side(ROUNDS, *(partial(keur, *catalogue(n)) for n in sizes))
    compare("10M triples against 1M, from a file", large, small, 12)
    report("Peak memory for that file", f"{large.megabytes / 1000:.1f} GB")


def little_memory() -> None:
    cost = keur(*catalogue(10_000_000), allowed_bytes=3 * 10**9)
    result = f"{cost.seconds:.0f} s and {cost.megabytes / 1000:.1f} GB"
    report("A 10M-triple file with 3 GB of memory allowed", result, "the same findings", True)


def plain_way() -> None:
    data = catalogue(1_000_000)
    plain, usual = side_by_side(1, partial(keur, *data, "--no-shortcuts"), partial(keur, *data))
    result = (
        f"{plain.seconds:.0f} s and {plain.megabytes / 1000:.1f} GB, against {usual.seconds:.0f} s"
    )
    report("1M-triple file with `--no-shortcuts`", result, "the same findings", True)


def draft() -> None:
    data = catalogue(1_000_000)
    command = [*KEUR, "profile", "draft", data.file, f"--workspace={FOLDER / 'drafting'}"]
    drafting, checking = side_by_side(ROUNDS, lambda: measure(command)[0], partial(keur, *data))
    compare("Drafting a profile from 1M triples, against checking them", drafting, checking, 1)


def fixes() -> None:
    """The certain fixes, a fill and some accepted guesses."""
    data, workspace = catalogue(1_000_000), FOLDER / "fixing"
    workspace.mkdir()
    keur(*data, workspace=workspace)
    fix = partial(_fix, workspace)
    fix("add", "--element=modeOfIssuance", "--fill=single unit")
    fix("add", "--element=carrierType", "--accept")
    trying, writing, checking = side_by_side(
        ROUNDS,
        partial(fix, "try"),
        partial(fix, "try", f"--output={FOLDER / 'corrected.ttl'}"),
        partial(keur, *data),
    )
    compare("Trying the fixes on 1M triples, against checking them", trying, checking, 2)
    result = f"{writing.megabytes:.0f} MB against {checking.megabytes:.0f} MB"
    is_met = writing.megabytes <= checking.megabytes
    report("Memory to write the corrected file too", result, "no more than the check", is_met)


def _fix(workspace: Path, *arguments: str) -> Cost:
    return measure([*KEUR, "fix", *arguments, f"--workspace={workspace}"])[0]


def _peer(program: str, data: Catalogue) -> Cost:
    cost, output = measure([sys.executable, "-c", program, shapes(), data.file])
    planted = {f"{record} {element}" for record, element, _ in data.planted}
    require_same("The peer", set(output.splitlines()), planted)
    return cost
