"""Small inputs with what `keur check` must make of them.

A case has `files`, the arguments for `check` and the `exit` status. It may name the
`violating` and `warned` records, the number of `findings`, and what the output `says` or `never`
says. With `then`, that is the output of a second command.
"""

import re
import tomllib
from pathlib import Path

import pytest

from tests.support import command, rows, write

CASES = sorted(Path(__file__).with_name("cases").glob("*.toml"))


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_case(path):
    case, table = tomllib.loads(path.read_text(encoding="utf-8")), Path("findings.csv")
    files = {write(name, text): text for name, text in case["files"].items()}
    output = [] if "--csv" in case["check"] else ["--csv", table]
    done = command("check", *case["check"], *output)
    content = table.read_text(encoding="utf-8") if table.exists() else ""

    def records(severity):
        named = (row["record"] for row in rows(content) if row["severity"] == severity)
        return {re.split("[/#]", each)[-1] for each in named}

    assert done.returncode == case["exit"], done.stderr
    if done.returncode != 2 and "violating" in case:
        assert records("violation") == set(case["violating"])
    assert records("warning") >= set(case.get("warned", []))
    if "findings" in case:
        assert len(rows(content)) == case["findings"]
    if "then" in case:
        done, content = command(*case["then"]), ""
    said = " ".join((done.stdout + done.stderr + content).split()).casefold()
    assert [each for each in case.get("says", []) if each.casefold() not in said] == []
    assert [each for each in case.get("never", []) if each.casefold() in said] == []
    assert {file: file.read_text(encoding="utf-8") for file in files} == files
