"""Writes SPARQL: the templates in `queries/`, and the only way that text gets into them.

A triple pattern stands alone on its line and ends in " .", so that a store can widen it to
the named graphs.
"""

import re
import textwrap
from collections.abc import Iterable, Sequence
from functools import cache

from keur.rdf import Term, is_iri
from keur.resources import QUERIES

NOTHING = "FILTER(false)"
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"})
_LINE_WIDTH = 90


def query(name: str, **parts: str) -> str:
    """Fill a template's `{{places}}`, keeping the indentation."""

    def filled(line: str) -> str:
        margin = "\n" + line[: len(line) - len(line.lstrip())]
        return re.sub(r"\{\{(\w+)\}\}", lambda place: parts[place[1]].replace("\n", margin), line)

    return "\n".join(filter(str.strip, map(filled, _template(name)))) + "\n"


@cache
def _template(name: str) -> list[str]:
    return (QUERIES / f"{name}.rq").read_text(encoding="utf-8").splitlines()


def selected(text: str) -> list[str]:
    """The variables of a query's first SELECT."""
    head = re.split(r"(?m)^SELECT|\bWHERE\b", re.sub(r"(?m)^#.*", "", text), maxsplit=2)[1]
    return re.findall(r"AS \?(\w+)" if "(" in head else r"\?(\w+)", head)


def iri(text: str) -> str:
    if not is_iri(text):
        raise ValueError(f"not an IRI: {text!r}")
    return f"<{text}>"


def string(text: str) -> str:
    """An expression for a text. Some parsers expand `\\u` even after a backslash."""
    pieces = [f'"{piece.translate(_ESCAPES)}"' for piece in re.split(r"(?<=\\)(?=[uU])", text)]
    return pieces[0] if len(pieces) == 1 else f"CONCAT({', '.join(pieces)})"


def term(value: Term) -> str | None:
    """A term as a constant, or None if it cannot safely be written as one."""
    if value.kind == "iri":
        return f"<{value.text}>" if is_iri(value.text) else None
    if value.kind == "blank" or "\\" in value.text or not value.text.isprintable():
        return None
    if value.language:
        is_tag = re.fullmatch(r"[a-zA-Z]{2,8}(-[a-zA-Z0-9]{2,8})?", value.language)
        return f"{string(value.text)}@{value.language}" if is_tag else None
    if value.datatype:
        return f"{string(value.text)}^^<{value.datatype}>" if is_iri(value.datatype) else None
    return string(value.text)


def comment(text: str) -> str:
    plain = " ".join(text.replace("\\", "∖").split())
    return "\n".join(f"# {line}" for line in textwrap.wrap(plain, _LINE_WIDTH))


def lines(*parts: str) -> str:
    return "\n".join(filter(None, parts))


def block(keyword: str, pattern: str) -> str:
    return f"{keyword} {{\n  ".lstrip() + pattern.replace("\n", "\n  ") + "\n}"


def union(patterns: Iterable[str]) -> str:
    """Any of the patterns that are not empty."""
    found = list(filter(None, patterns))
    return found[0] if len(found) == 1 else " UNION ".join(block("", each) for each in found)


def where(condition: str) -> str:
    return f"FILTER({condition})" if condition else ""


def all_of(*conditions: str) -> str:
    return " && ".join(filter(None, conditions))


def any_of(conditions: Iterable[str]) -> str:
    return "(" + ("\n  || ".join(filter(None, conditions)) or "false") + ")"


def values(variable: str, constants: Sequence[str]) -> str:
    return f"VALUES {variable} {{ {_wrapped(constants, ' ')} }}"


def one_of(expression: str, constants: Sequence[str]) -> str:
    return f"{expression} IN ({_wrapped(constants, ', ')})" if constants else "false"


def iri_among(variable: str, iris: Sequence[str]) -> str:
    return one_of(variable, [iri(each) for each in iris])


def starts_with(variable: str, stems: Iterable[str]) -> str:
    return any_of(f"STRSTARTS(STR({variable}), {string(stem)})" for stem in stems)


def _wrapped(constants: Sequence[str], separator: str) -> str:
    rows = (separator.join(constants[at : at + 5]) for at in range(0, len(constants), 5))
    return (separator.rstrip() + "\n    ").join(rows)
