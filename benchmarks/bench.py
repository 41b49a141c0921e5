"""What the measurements share: generated catalogues, and timing a whole process."""

import csv
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from statistics import median
from typing import NamedTuple, TypeVar

from pyoxigraph import RdfFormat, parse, serialize

from keur.rdf import TYPE
from keur.sample.catalogue import Sample, Violation
from keur.sample.publications import iri

Item = TypeVar("Item")
ROUNDS = int(os.environ.get("ROUNDS", 3))
FOLDER = Path(tempfile.mkdtemp(prefix="keur-benchmarks-"))
KEUR = [sys.executable, "-m", "keur"]
_RDA = "http://rdaregistry.info/Elements/"
_TRIPLES_PER_PUBLICATION = 32.3
# This spoils about 1% of the values.
_FAULTINESS = 0.45


class Catalogue(NamedTuple):
    file: Path
    planted: set[Violation]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


@cache
def catalogue(triples: int) -> Catalogue:
    """In canonical spellings only, since the peers know no others."""
    file = FOLDER / f"{triples}.ttl"
    publications = round(triples / _TRIPLES_PER_PUBLICATION)
    return Catalogue(file, Sample(publications, 0, _FAULTINESS, mixed_spellings=False).write(file))


def as_n_triples(data: Catalogue) -> Catalogue:
    file = data.file.with_suffix(".nt")
    if not file.exists():
        serialize(parse(path=data.file), file, RdfFormat.N_TRIPLES)
    return data._replace(file=file)


@cache
def poor_catalogue(findings: int) -> Catalogue:
    """Manifestations with eight violations each, of three kinds."""
    file, planted = FOLDER / f"poor-{findings}.nt", set()
    checks = dict.fromkeys(["30139", "30103", "30002", "30182", "30011"], "missing")
    checks |= {"30001": "not_in_vocabulary", "30003": "not_in_vocabulary", "30335": "too_many"}
    with file.open("w") as lines:
        for number in range(findings // len(checks)):
            record = iri("m", number)
            lines.write(f"<{record}> <{TYPE}> <{_RDA}c/C10007> .\n")
            values = [
                ("30156", f"Titel {number}"),
                ("30001", "volumes"),
                ("30003", f"{number % 50}"),
            ]
            for element, value in [*values, ("30335", "roman"), ("30335", "novelle")]:
                lines.write(f'<{record}> <{_RDA}m/P{element}> "{value}" .\n')
            planted |= {(record, f"{_RDA}m/P{element}", check) for element, check in checks.items()}
    return Catalogue(file, planted)


@cache
def shapes() -> Path:
    """Without sub-elements and inverses, which the sample does not need: less work for a peer."""
    file = FOLDER / "shapes.ttl"
    measure([*KEUR, "profile", "export", "--plain", f"--output={file}"])
    return file


def measure(command: Sequence[object], allowed_bytes: int = 0) -> tuple[Cost, str]:
    """Time and peak memory of a process, and its output."""
    launcher = [sys.executable, "-S", Path(__file__).with_name("launcher.py"), allowed_bytes]
    done = subprocess.run(
        [*map(str, [*launcher, *command])], capture_output=True, text=True, check=True
    )
    seconds, megabytes, status = json.loads(done.stderr.splitlines()[-1])
    if status not in (0, 1):
        raise RuntimeError(done.stderr)
    return Cost(seconds, megabytes), done.stdout


def keur(
    source: object,
    expected: set[Violation],
    *options: object,
    allowed_bytes: int = 0,
    workspace: Path | None = None,
    command: Sequence[str] = KEUR,
) -> Cost:
    """Checks the source in a new workspace, and requires exactly the expected violations."""
    workspace = workspace or Path(tempfile.mkdtemp(dir=FOLDER))
    output = workspace / "findings.csv"
    cost, _ = measure(
        [*command, "check", source, f"--workspace={workspace}", f"--csv={output}", *options],
        allowed_bytes,
    )
    found = violations_in(output)
    # Exported shapes give some checks another name, so with a profile those are not compared.
    columns = 2 if any(str(each).startswith("--profile") for each in options) else 3
    require_same("keur", {each[:columns] for each in found}, {each[:columns] for each in expected})
    output.unlink()
    return cost


def violations_in(table: Path) -> set[Violation]:
    with table.open(encoding="utf-8-sig", newline="") as file:
        rows = (row for row in csv.DictReader(file) if row["severity"] == "violation")
        return {(row["record"], row["element"], row["check"]) for row in rows}


def require_same(who: str, found: set[Item], planted: set[Item]) -> None:
    if found != planted:
        raise RuntimeError(f"{who} missed {len(planted - found)} and added {len(found - planted)}")


def side_by_side(rounds: int, *contenders: Callable[[], Cost]) -> list[Cost]:
    """The contenders take turns, so that a noisy machine hits them alike. Returns medians."""
    costs = zip(*([run() for run in contenders] for _ in range(rounds)), strict=True)
    return [Cost(*map(median, zip(*own, strict=True))) for own in costs]


def compare(measure: str, ours: Cost, theirs: Cost, target: float) -> None:
    ratio = ours.seconds / theirs.seconds
    result = f"{ours.seconds:.1f} s against {theirs.seconds:.1f} s: {ratio:.2f}×"
    report(measure, result, f"at most {target}×", ratio <= target)


def skip(measure: str, lacking: str) -> None:
    report(measure, f"skipped: needs {lacking}")


def report(measure: str, result: str, target: str = "", is_met: bool | None = None) -> None:
    verdict = "" if is_met is None else ": met" if is_met else ": missed"
    print(f"| {measure} | {result} | {target}{verdict} |", flush=True)
