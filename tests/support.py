"""What many tests need: small catalogues, the command, and the findings as rows."""

import csv
import io
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

from keur.cli import app_for, terminal
from keur.engine.launch import execute_when_free
from keur.errors import KeurError
from keur.exports import FORMATS
from keur.profiles.prefixes import well_known
from keur.profiles.reading import load_profile
from keur.runs.options import job_from
from keur.runs.selection import EVERYTHING
from keur.runs.workspace import Workspace
from keur.stores.network import ANYWHERE
from tests.commands import forked

ROOT = Path(__file__).parents[1]
REFERENCE = Path(os.environ.get("KEUR_REFERENCE") or ROOT.parent / "shared/reference").absolute()
EX = "http://example.org/"
PREFIXES = {"": EX, **well_known()}
KEUR = [sys.executable, "-m", "keur"]
HOSTILE = (
    "=1+1 **bold** <img src=x onerror=\"alert(1)\"> [link](http://example.org) :smile: $x$ 'a'"
)
BOOKS = """shapeID,target,propertyID,propertyLabel,mandatory,repeatable,scheme
Book,sdo:Book,sdo:name,title,TRUE,FALSE,
,,sdo:inLanguage,language,TRUE,TRUE,ISO 639-2
,,sdo:author,author,FALSE,TRUE,
"""


def require(is_there, what):
    if not is_there:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def write(name, text):
    path = Path(name).absolute()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def turtle(body, name="data.ttl"):
    """A file with the well-known prefixes, and `:` for example.org."""
    used = (f"@prefix {key}: <{stem}> .\n" for key, stem in PREFIXES.items() if f"{key}:" in body)
    return write(name, "".join(used) + body)


def books(**records):
    """A catalogue for the BOOKS profile. Each record is a title and a language, or None."""
    lines = []
    for name, values in records.items():
        lines.append(f":{name} a sdo:Book .")
        for element, value in zip(["name", "inLanguage"], values, strict=True):
            lines += [f":{name} sdo:{element} {value!r} ."] * (value is not None)
    write("books.csv", BOOKS)
    return turtle("\n".join(lines) + "\n")


def workspace():
    return Workspace(Path(".keur").absolute())


def run(source, profile="rdanl", dataset="test", network=ANYWHERE, place=None, **options):
    job = job_from(dataset, [str(source)], {"profile": [str(profile)], **options})
    job = replace(job, source=replace(job.source, network=network))
    return execute_when_free(job, place or workspace())


def checker(profile):
    """Checks many sources against a large profile, which is read once.

    It also leaves out each rule's own query. Those two are most of the time of a small run.
    """
    loaded = load_profile(profile)

    def check(source, dataset="test"):
        job = job_from(dataset, [str(source)], {"profile": [str(profile)]})
        with only_to_compare():
            return execute_when_free(job, workspace(), profile=loaded)

    return check


@contextmanager
def only_to_compare():
    """Writing each rule's own query is half of a small run, and no comparison reads those."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("keur.engine.steps.query_text", lambda *_: "")
        yield


def exported(stored, form="csv", language="en", wanted=EVERYTHING):
    file = io.BytesIO()
    FORMATS[form].write(stored, language, file, wanted)
    return file.getvalue()


def rows(content):
    text = content if isinstance(content, str) else content.decode()
    return list(csv.DictReader(io.StringIO(text.removeprefix("\N{BYTE ORDER MARK}"), newline="")))


def expanded(curie):
    prefix, name = curie.split(":")
    return PREFIXES[prefix] + name


def short(iri):
    fitting = (
        f"{key}:{iri[len(stem) :]}" for key, stem in PREFIXES.items() if iri.startswith(stem)
    )
    return min(fitting, key=len, default=iri)


def found(stored, severity="violation"):
    return {
        (short(each.record), short(each.element), each.check)
        for each in stored.findings()
        if each.severity == severity
    }


def command(*arguments, **options):
    """With `options` for `subprocess.run`, it starts a new Python."""
    words = list(map(str, arguments))
    if options:
        done = subprocess.run([*KEUR, *words], capture_output=True, encoding="utf-8", **options)
    else:
        done = forked(words)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def in_process(*arguments):
    """The command's exit status, without the cost of starting Python."""
    try:
        app_for(str(arguments[0]) if arguments else "")([*map(str, arguments)])
    except KeurError as error:
        terminal.note(error.message)
        return 2
    except SystemExit as ending:
        return ending.code


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return result
