"""Tells from a file's bytes that it holds no literal that Oxigraph would rewrite.

This is a shortcut: such a file can be loaded without passing through Python. Wherever the bytes are
not plain to read, the answer is that it may hold one.
"""

import re
from itertools import islice

from keur.files import text
from keur.files.gather import Document
from keur.rdf import XSD
from keur.stores.literals import is_rewritten
from keur.system import tuning

_TYPED = re.compile(rb'"([^"\\\n]*+)"\^\^(?:<([^<>\\\s]*+)>|[\w-]*+:(\w++)(?![-:%\\]|\.\w))')
_TOKENS = (
    rb"[^<\"'#0-9A-Za-z_:\x80-\xff+.-]++",
    rb"[A-Za-z_:\x80-\xff](?:[\w:%\x80-\xff-]++|\\.|\.++(?=[\w:\x80-\xff-]))*+",
    rb"\.(?![0-9])",
    rb'"(?!"")(?:[^"\\\n]++|\\.)*+"',
    rb"<<|<[^<>\n]*+>",
    # Oxigraph keeps a number that is written like this, unless it is very long.
    rb"(?=[-0-9.]{1,18}+(?![0-9]))(?:0|-?[1-9][0-9]*+)(?:\.[0-9]++(?<!0))?+(?![0-9]|\.?[eE]|\.[0-9])",
    rb"#[^\n]*+",
    rb"'(?!'')(?:[^'\\\n]++|\\.)*+'",
    rb'"""(?:[^"\\]++|\\.|"(?!""))*+"""',
)
_WITHOUT_ODD_NUMBER = re.compile(b"(?:" + b"|".join(_TOKENS) + b")*+")


def may_hold_rewritten(document: Document, most_pieces: int | None = None) -> bool:
    if document.syntax not in ("turtle", "trig", "nquads"):
        return document.syntax != "xml" or text.contains(document.path, b"datatype")
    pieces = islice(text.chunks_of_lines(document.path, tuning.SCANNED_BYTES), most_pieces)
    has_bare_numbers = document.syntax != "nquads"
    return any(
        _has_odd_datatype(each) or (has_bare_numbers and not _WITHOUT_ODD_NUMBER.fullmatch(each))
        for each in pieces
    )


def _has_odd_datatype(piece: bytes) -> bool:
    """A prefixed name is taken to be XML Schema's, whatever its prefix."""
    typed = _TYPED.findall(piece) if b"^^" in piece else []
    # A prefix or a base that ends elsewhere than at the `#` could hide a datatype's real name.
    in_full = sum(b"XMLSchema" in whole for _, whole, _ in typed)
    if piece.count(b"XMLSchema") != in_full + piece.count(b"XMLSchema#>"):
        return True
    if len(typed) != piece.count(b"^^") or b'""^^' in piece:
        return True
    return any(_is_odd(*(each.decode(errors="replace") for each in parts)) for parts in set(typed))


def _is_odd(lexical: str, whole: str, name: str) -> bool:
    is_relative = not name and not re.match(r"https?://|urn:", whole)
    return is_relative or is_rewritten(lexical, whole or XSD + name)
