"""Regular expressions as XPath reads them, which is how SHACL and SPARQL do."""

import re
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from regex import Pattern

_FLAGS = {"i": re.IGNORECASE, "s": re.DOTALL, "m": re.MULTILINE, "x": 0, "q": 0}
_CLASS = r"\[(?:\\.|[^\\\]])*\]"
# The translator leaves these as Python reads them, unless they stand between brackets.
_SHORTHAND = re.compile(rf"{_CLASS}|(\\[sSwW])|\\.", re.DOTALL)


@cache
def compiled(pattern: str, flags: str = "") -> "Pattern[str]":
    """Raises `ValueError`. What XPath lacks, such as `\\b` or `(?i)`, is read as stores read it."""
    import regex
    from elementpath.regex import RegexError, translate_pattern

    if unknown := set(flags) - _FLAGS.keys():
        raise ValueError(f"unknown flag {min(unknown)}")
    options = re.RegexFlag(sum(_FLAGS[flag] for flag in set(flags)))
    if "q" in flags:
        pattern = escaped(pattern)
    elif "x" in flags:
        pattern = re.sub(rf"({_CLASS}|\\\S)|[ \t\r\n]+", lambda part: part[1] or "", pattern)
    bracketed = _SHORTHAND.sub(lambda part: f"[{part[1]}]" if part[1] else part[0], pattern)
    try:
        translation = translate_pattern(bracketed, options, xsd_version="1.1")
    except (RegexError, IndexError):
        end = "$" if "m" in flags else r"\Z"
        translation = re.sub(rf"({_CLASS}|\\.)|\$", lambda part: part[1] or end, pattern)
    try:
        return regex.compile(translation, options)
    except regex.error as error:
        raise ValueError(str(error).partition(" at position")[0]) from None


def escaped(text: str) -> str:
    return re.sub(r"([.?*+(){}\[\]|^$\\])", r"\\\1", text)


def any_text(texts: "list[str] | tuple[str, ...]") -> str:
    return "(" + "|".join(map(escaped, texts)) + ")"
