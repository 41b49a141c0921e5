"""RDF/XML as plain records: out of their OAI-PMH or SRU envelope, and without XML's rarer forms."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from keur.errors import KeurError
from keur.files import limits, text
from keur.messages import some
from keur.rdf import RDF

_PAYLOADS = ("metadata", "recordData")

_IRI_ATTRIBUTES = (":about", ":resource", ":datatype")
_SPACE_AROUND_IRI = re.compile(
    rb""":(?:about|resource|datatype)\s*=\s*["'](\s[^"']*|[^"']*+(?<=\s))"""
)
_FOR_HARVESTERS = (
    *("identifier", "resumptionToken", "responseDate", "granularity", "deletedRecord"),
    *("protocolVersion", "metadataPrefix", "metadataNamespace"),
)


class Record(NamedTuple):
    content: bytes
    line: int
    """Where it starts in its file."""
    identifier: str = ""


def is_plain(file: BinaryIO) -> bool:
    """Whether the RDF parser can take the file as it is."""
    chunks = iter(lambda: file.read(text.CHUNK) + file.readline(), b"")
    return not any(b"<!" in chunk or _SPACE_AROUND_IRI.search(chunk) for chunk in chunks)


def trimmed_iris(path: Path) -> list[str]:
    """The IRIs that the file writes with white space around them, without that space."""
    found = (
        each for chunk in text.chunks_of_lines(path) for each in _SPACE_AROUND_IRI.findall(chunk)
    )
    return [each.strip().decode(errors="replace") for each in found]


class Reader:
    """Checks form, nesting and entities. The RDF parser takes a cut-off file for a whole one."""

    def __init__(self, name: str, is_envelope: bool = False, copies: bool = True) -> None:
        self._others: list[str] = []
        """The envelope's live records that hold no RDF, each by its identifier or its line."""
        self.has_list = False
        """Whether the envelope has the element that holds a list of records or of identifiers."""
        self.texts: dict[str, list[str]] = defaultdict(list)
        """What the envelope says in the elements that a harvester needs."""
        self.deleted: list[str] = []
        self.diagnostics: list[str] = []
        """What SRU warns of beside its records."""
        self._diagnosis: list[str] = []
        self._has_records = False
        self.headers = self.promised = 0
        self._name, self._is_envelope, self._copies = name, is_envelope, copies
        self._parser = parser = expat.ParserCreate("utf-8")
        self._sizes: dict[str, int] = {}
        self._open: list[tuple[str, dict[str, str]]] = []
        self._copy: list[str] = []
        self._depth_of_copy, self._first_line, self._line = -1, 0, 0
        self._text: list[str] = []
        self._is_deleted = self._has_rdf = self._awaits_payload = False
        self._done: list[Record] = []
        parser.EntityDeclHandler = self._declare
        parser.StartElementHandler, parser.EndElementHandler = self._enter, self._leave
        if copies:
            parser.CharacterDataHandler = self._characters

    def records(self, file: BinaryIO) -> Iterator[Record]:
        try:
            while chunk := file.read(text.CHUNK):
                self._parser.Parse(chunk)
                yield from self._done
                self._done.clear()
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            raise KeurError(
                "file.syntax", file=self._name, line=str(error.lineno), cause=cause
            ) from None
        if self.diagnostics and not self._has_records:
            raise KeurError("file.error_page", file=self._name, cause=self.diagnostics[0])
        yield from self._done

    def require_rdf_in_all(self) -> None:
        if self._others:
            count, names = len(self._others), some(self._others, 5)
            raise KeurError("file.records_without_rdf", file=self._name, count=count, records=names)

    def _note_other(self) -> None:
        identifier = "".join(self.texts["identifier"][-1:])
        self._others.append(identifier or f"#{self._parser.CurrentLineNumber}")

    def _note_diagnostic(self, text: str) -> None:
        """SRU may send one in place of a record. That spoils no other record on its page."""
        words = " ".join(text.split())[:200]
        self._diagnosis.clear()
        if self._is_inside(*_PAYLOADS):
            raise KeurError("file.record_is_diagnostic", file=self._name, cause=words)
        self.diagnostics.append(words)

    def _declare(self, entity: str, _is_parameter: bool, value: str | None, *_: str | None) -> None:
        if value is None:
            raise KeurError("file.external_entity", file=self._name, entity=entity)
        nested = re.findall(r"&([^;&]+);", value)
        self._sizes[entity] = len(value) + sum(self._sizes.get(other, 0) for other in nested)
        if self._sizes[entity] > limits.ENTITY_CHARACTERS:
            raise KeurError(
                "file.entity_too_large", file=self._name, limit=limits.ENTITY_CHARACTERS
            )

    def _enter(self, name: str, attributes: dict[str, str]) -> None:
        self._open.append((name, attributes))
        if len(self._open) > limits.NESTING:
            raise KeurError("file.too_deep", file=self._name, limit=limits.NESTING)
        if self._copies and not self._copy:
            self._text.clear()
            attributes = self._in_envelope(name.rpartition(":")[2], attributes)
        if self._depth_of_copy >= 0:
            pairs = (
                f" {key}={quoteattr(value.strip() if key.endswith(_IRI_ATTRIBUTES) else value)}"
                for key, value in attributes.items()
            )
            # Line ends inside the tag keep the copy's lines in step with the file's.
            lag = max(self._parser.CurrentLineNumber - self._line, 0)
            self._line += lag
            self._copy.append(f"<{name}{chr(10) * lag}{''.join(pairs)}>")

    def _in_envelope(self, name: str, attributes: dict[str, str]) -> dict[str, str]:
        """Starts a copy at a record's root. Returns its attributes, with those that it inherits."""
        if name == "header":
            self._is_deleted = attributes.get("status") == "deleted"
            self._awaits_payload = not self._is_deleted
            self.headers += 1
        elif name == "resumptionToken" and attributes.get("completeListSize", "").isdecimal():
            self.promised = int(attributes["completeListSize"])
        elif name in _PAYLOADS:
            self._has_rdf = self._awaits_payload = False
            self._has_records = True
        elif name in ("ListRecords", "ListIdentifiers"):
            self.has_list = True
        inherited = {
            key: value
            for _, outer in self._open
            for key, value in outer.items()
            if key.startswith(("xmlns", "xml:base", "xml:lang"))
        }
        is_rdf = name == "RDF" or any(
            inherited.get(f"xmlns:{key.partition(':')[0]}") == RDF for key in attributes
        )
        if not self._is_envelope or (
            self._is_inside(*_PAYLOADS) and is_rdf and not self._is_deleted
        ):
            self._depth_of_copy, self._has_rdf = len(self._open), True
            self._first_line = self._line = self._parser.CurrentLineNumber
        return inherited | attributes

    def _is_inside(self, *names: str) -> bool:
        return any(outer.rpartition(":")[2] in names for outer, _ in self._open[:-1])

    def _characters(self, data: str) -> None:
        if self._copy:
            self._line += data.count("\n")
            self._copy.append(escape(data, {"\r": "&#13;"}))
        else:
            self._text.append(data)

    def _leave(self, name: str) -> None:
        if self._copy:
            self._copy.append(f"</{name}>")
            if len(self._open) == self._depth_of_copy:
                identifier = "".join(self.texts["identifier"][-1:])
                self._done.append(
                    Record("".join(self._copy).encode(), self._first_line, identifier)
                )
                self._copy, self._depth_of_copy = [], -1
        elif self._copies:
            self._after(name.rpartition(":")[2], "".join(self._text).strip())
        self._open.pop()

    def _after(self, name: str, content: str) -> None:
        is_in_header = len(self._open) > 1 and self._open[-2][0].endswith("header")
        if name in _FOR_HARVESTERS and (is_in_header or name != "identifier"):
            self.texts[name].append(content)
            if name == "identifier" and self._is_deleted:
                self.deleted.append(content)
        if name == "record" and self._awaits_payload:
            self._awaits_payload = False
            self._note_other()
        code = self._open[-1][1].get("code", "")
        if code == "noRecordsMatch":
            self.texts["error"].append(code)
        if name == "diagnostic":
            self._note_diagnostic(", ".join(self._diagnosis) or content)
        elif content and self._is_inside("diagnostic"):
            self._diagnosis.append(content)
        if name == "error" and code not in ("", "noRecordsMatch"):
            raise KeurError(
                "file.error_page", file=self._name, cause=f"{code} {content}".strip()[:200]
            )
        if name not in _PAYLOADS or self._has_rdf or self._is_deleted:
            return
        if content.startswith("<") and RDF in content:
            # SRU may send a record as escaped text.
            inner = Reader(self._name).records(io.BytesIO(content.encode()))
            self._done += (each._replace(line=self._parser.CurrentLineNumber) for each in inner)
        else:
            self._note_other()
