"""Published shapes on little data: their examples from the reference data, repeated."""

import os
import sys
from pathlib import Path
from typing import Any

from pyoxigraph import BlankNode, NamedNode, RdfFormat, Triple, parse, serialize

from benchmarks.bench import FOLDER, KEUR, compare, measure, side_by_side, skip
from keur.rdf import TYPE

REFERENCE = Path(os.environ.get("KEUR_REFERENCE", "../shared/reference"))
_TRIPLES = 100_000
_RUST = "import shacl, sys; shacl.Shapes.from_file(sys.argv[1]).validate_file(sys.argv[2]).results"


def many_shapes() -> None:
    _compare("PiCo", REFERENCE / "shacl/pico")
    _compare("BIBFRAME", REFERENCE / "shacl/bibframe-monograph")


def _compare(name: str, folder: Path) -> None:
    if not folder.is_dir():
        skip(name, "the reference data, in the folder that KEUR_REFERENCE names")
        return
    (shapes,), data = (folder / "shapes").iterdir(), _repeated(folder)
    datasets = (f"--dataset={name}-{number}" for number in range(5))
    check = [*KEUR, "check", data, f"--profile={shapes}", f"--workspace={FOLDER / name}"]
    ours, theirs = side_by_side(
        5,
        lambda: measure([*check, next(datasets), "--csv=-"])[0],
        lambda: measure([sys.executable, "-c", _RUST, shapes, data])[0],
    )
    compare(f"{name} on 100,000 triples, against the Rust package", ours, theirs, 1.5)


def _repeated(folder: Path) -> Path:
    files = sorted(each for each in (folder / "data").rglob("*") if each.is_file())
    options: dict[str, Any] = {"lenient": True, "rename_blank_nodes": True, "base_iri": "urn:x:"}
    examples = [quad.triple for file in files for quad in parse(path=file, **options)]
    classes = {each.object for each in examples if each.predicate.value == TYPE}
    own = {each.subject for each in examples} - classes

    def copied(node: Any, number: int) -> Any:
        if isinstance(node, BlankNode):
            return BlankNode(f"{node.value}x{number}")
        return NamedNode(f"{node.value}-{number}") if node in own else node

    copies = (
        Triple(copied(each.subject, number), each.predicate, copied(each.object, number))
        for number in range(_TRIPLES // len(examples))
        for each in examples
    )
    serialize(copies, path := FOLDER / f"{folder.name}.nt", RdfFormat.N_TRIPLES)
    return path
