"""Tells the profile languages that keur does not read, so that a refusal can name them.

It is asked only about a profile that could not be used. Its author would else be told to correct
a line of a file that is sound.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from keur.errors import KeurError
from keur.files.text import opening
from keur.messages import message
from keur.profiles.model import Problem
from keur.profiles.tables import sheets

_SHEX_SUFFIXES = (".shex", ".shexc", ".shexj", ".shexr")
# The second line is a shape's name followed by its body, which TriG would have in braces too.
_SHEX = re.compile(
    r"w3\.org/ns/shex|\"type\"\s*:\s*\"(Schema|ShapeDecl|TripleConstraint)\"|^\s*start\s*=\s*@"
    r"|^\s*(<[^>\s]*>|\w*:\w+)\s+((CLOSED|EXTRA\s[^{]*?|IRI)\s*)*\{[^{}]*?"
    r"(\ba\s*\[|@\s*(<|\w*:)|\s(xsd?:\w+|IRI|LITERAL)\s*[;?*+}])",
    re.MULTILINE,
)
_SINOPIA = re.compile(r"sinopia\.io/vocabulary|\"(resource|property)Templates\"")
_SHACL_PLAY_HEADINGS = {"^sh:property", "sh:path", "sh:targetClass"}


def foreign_files(files: Iterable[Path]) -> Iterator[Problem]:
    for file in files:
        # A file that cannot be read has that as its problem already.
        with suppress(KeurError, OSError):
            if language := _language_of(file):
                yield Problem("error", str(file), "", message(f"profile.is_{language}"))


def _language_of(file: Path) -> str:
    suffix = file.suffix.lower()
    if suffix in sheets.SUFFIXES - {".txt"}:
        for cells in (row for sheet in sheets.read_sheets(file) for row in sheet.rows[:50]):
            # A heading may go on with the converter's options, as in `sh:path(separator=",")`.
            headings = {cell.partition("(")[0] for cell in cells}
            if headings & _SHACL_PLAY_HEADINGS and sum("sh:" in each for each in headings) > 1:
                return "shacl_play"
        return ""
    text = opening(file, str(file))
    if suffix not in _SHEX_SUFFIXES and "w3.org/ns/shacl#" in text:
        return ""
    if suffix in _SHEX_SUFFIXES or _SHEX.search(text):
        return "shex"
    return "sinopia" if _SINOPIA.search(text) and "Template" in text else ""
