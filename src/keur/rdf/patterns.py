"""Regular expressions as XPath reads them, which is how SHACL and SPARQL do."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING

from keur.errors import QueryError

if TYPE_CHECKING:
    from regex import Pattern

MOST_SECONDS = 5
"""For one pattern on one value."""

_FLAGS = {"i": re.IGNORECASE, "s": re.DOTALL, "m": re.MULTILINE, "x": 0, "q": 0}
_CLASS = r"\[(?:\\.|[^\\\]])*\]"
# The translator leaves these as Python reads them, unless they stand between brackets.
_SHORTHAND = re.compile(rf"{_CLASS}|(\\[sSwW])|\\.", re.DOTALL)
_ONLY_XPATH = re.compile(r"(\\[iIcC]|\\[pP]\{Is|\[(?:\\.|[^\\\]])+?-\[)|\\.", re.DOTALL)


@lru_cache(maxsize=5000)
def compiled(pattern: str, flags: str = "") -> "Pattern[str]":
    """Raises `ValueError`. What XPath lacks, such as `\\b` or `(?i)`, is read as stores read it."""
    from elementpath.regex import RegexError, translate_pattern

    pattern, options = _without_flags(pattern, flags)
    bracketed = _SHORTHAND.sub(lambda part: f"[{part[1]}]" if part[1] else part[0], pattern)
    try:
        return _compiled(translate_pattern(bracketed, options, xsd_version="1.1"), options)
    except (RegexError, IndexError):
        return _as_stores_read(pattern, options)


@lru_cache(maxsize=5000)
def compiled_for_query(pattern: str, flags: str = "") -> "Pattern[str]":
    """As stores read it, so that it means the same whether a store runs it or keur does.

    That matters for `\\w`: to every store it includes the underscore, and to XPath it does not.
    """
    if is_only_xpath(pattern):
        return compiled(pattern, flags)
    return _as_stores_read(*_without_flags(pattern, flags))


def is_only_xpath(pattern: str) -> bool:
    """Whether it has a form that stores refuse or misread, such as `[a-z-[aeiou]]`."""
    return any(part[1] for part in _ONLY_XPATH.finditer(pattern))


@contextmanager
def in_time() -> Iterator[None]:
    try:
        yield
    except TimeoutError:
        raise QueryError("answer.slow_pattern", seconds=MOST_SECONDS) from None


def escaped(text: str) -> str:
    return re.sub(r"([.?*+(){}\[\]|^$\\])", r"\\\1", text)


def any_text(texts: "list[str] | tuple[str, ...]") -> str:
    return "(" + "|".join(map(escaped, texts)) + ")"


def _without_flags(pattern: str, flags: str) -> tuple[str, re.RegexFlag]:
    if unknown := set(flags) - _FLAGS.keys():
        raise ValueError(f"unknown flag {min(unknown)}")
    if "q" in flags:
        pattern = escaped(pattern)
    elif "x" in flags:
        pattern = re.sub(rf"({_CLASS}|\\\S)|[ \t\r\n]+", lambda part: part[1] or "", pattern)
    return pattern, re.RegexFlag(sum(_FLAGS[flag] for flag in set(flags)))


def _as_stores_read(pattern: str, options: re.RegexFlag) -> "Pattern[str]":
    end = "$" if options & re.MULTILINE else r"\Z"
    return _compiled(re.sub(rf"({_CLASS}|\\.)|\$", lambda part: part[1] or end, pattern), options)


def _compiled(translation: str, options: re.RegexFlag) -> "Pattern[str]":
    import regex

    try:
        return regex.compile(translation, options)
    except regex.error as error:
        raise ValueError(str(error).partition(" at position")[0]) from None
