"""Small inputs with what `keur check` must make of them, in each of its three ways.

A case has `files`, the arguments for `check` and the `exit` status. It may name the `violating`
records, the number of `findings`, and what the output `says` or `never` says. With `then`, that is
the output of a second command. Only the `warned` records may have a warning.
"""

import re
import tomllib
from pathlib import Path

import pytest

from tests.support import in_process, only_to_compare, rows, write
from tests.ways import both_engines, on_engine, tiny_sizes

CASES = sorted(Path(__file__).with_name("cases").glob("*.toml"))


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_case(path, capfd):
    case = tomllib.loads(path.read_text(encoding="utf-8"))
    files = {write(name, text): text for name, text in case["files"].items()}
    first, second = both_engines()
    with on_engine(first):
        usual = findings_of(case, capfd)
    with only_to_compare():
        assert findings_of(case, capfd, "--no-shortcuts") == usual
    with only_to_compare(), on_engine(second), tiny_sizes(path.read_bytes()):
        assert findings_of(case, capfd) == usual
    assert {file: file.read_text(encoding="utf-8") for file in files} == files


# Fuseki refuses to load the file with a malformed link.
ON_A_SERVER = [e for e in CASES if e.stem.startswith("unstated") and "malformed" not in e.stem]


@pytest.mark.parametrize("path", ON_A_SERVER, ids=lambda path: path.stem)
def test_case_on_fuseki(path, fuseki, capfd):
    case = tomllib.loads(path.read_text(encoding="utf-8"))
    for name, text in case["files"].items():
        write(name, text)
    data, *options = case["check"]
    fuseki.hold(Path(data))
    on_fuseki = findings_of(case | {"check": [fuseki.url, *options]}, capfd)
    assert on_fuseki == findings_of(case, capfd)


def findings_of(case, capfd, *options):
    """Runs the case, and requires all that it states."""
    table = Path("findings.csv")
    table.unlink(missing_ok=True)
    output = [] if "--csv" in case["check"] else ["--csv", table]
    status = in_process("check", *case["check"], *output, *options)
    content = table.read_text(encoding="utf-8") if table.exists() else ""
    said = "".join(capfd.readouterr()) + content

    def records(severity):
        named = (row["record"] for row in rows(content) if row["severity"] == severity)
        return {re.split("[/#]", each)[-1] for each in named}

    assert status == case["exit"], said
    if status != 2 and "violating" in case:
        assert records("violation") == set(case["violating"])
    assert records("warning") == set(case.get("warned", []))
    if "findings" in case:
        assert len(rows(content)) == case["findings"]
    if "then" in case:
        in_process(*case["then"])
        said = "".join(capfd.readouterr())
    said = " ".join(said.split()).casefold()
    assert [each for each in case.get("says", []) if each.casefold() not in said] == []
    assert [each for each in case.get("never", []) if each.casefold() in said] == []
    return content
