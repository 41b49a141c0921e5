"""Finds a profile by name or path, and hands each of its files to the right reader."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, reduce
from operator import or_
from pathlib import Path

from keur.errors import KeurError, reason
from keur.files.formats import SYNTAX_BY_SUFFIX
from keur.files.text import is_unicode, read_small
from keur.profiles import builtin, prefixes, sheets
from keur.profiles.assemble import assemble
from keur.profiles.dctap import read_dctap
from keur.profiles.draft import Draft, Row
from keur.profiles.elementset import ElementSet
from keur.profiles.model import Profile
from keur.profiles.published import read_published
from keur.profiles.termlists import LANGUAGES
from keur.profiles.vocabularies import Statements, read_element_set, read_term_lists

DEFAULT_PROFILE = "rdanl"
_MARKDOWN = {".md", ".markdown", ".html"}


def load_profile(named: str | Path | Sequence[str], vocabularies: Sequence[str] = ()) -> Profile:
    """Read a profile, and refuse one with errors."""
    profile = read_profile(named, vocabularies)
    errors = [problem for problem in profile.problems if problem.level == "error"]
    if errors:
        raise KeurError("profile.unusable", count=len(errors), first=errors[0].described())
    return profile


def read_profile(named: str | Path | Sequence[str], vocabularies: Sequence[str] = ()) -> Profile:
    """Read a built-in profile, or the files and folders that together make one."""
    names = [str(named)] if isinstance(named, str | Path) else list(named)
    if len(names) == 1 and names[0].lower() in builtin.names():
        name = names[0].lower()
        return (
            _read(name, [builtin.table_of(name)], vocabularies) if vocabularies else _built_in(name)
        )
    paths = [Path(name).expanduser() for name in names]
    for path in paths:
        if not path.exists():
            raise KeurError("profile.unknown", name=str(path), names=", ".join(builtin.names()))
    name = (paths[0] if len(paths) == 1 else paths[0].parent).resolve().stem
    return _read(name, paths, vocabularies)


@cache
def _built_in(name: str) -> Profile:
    return _read(name, [builtin.table_of(name)], ())


def _read(name: str, paths: Sequence[Path], vocabularies: Sequence[str]) -> Profile:
    files = list(dict.fromkeys(file for path in paths for file in _files(path)))
    rdf_files = [file for file in files if file.suffix.lower() in SYNTAX_BY_SUFFIX]
    term_lists = [LANGUAGES, *(each for index in builtin.indexes() for each in index.term_lists)]
    draft = Draft(prefixes.well_known(), ElementSet(), term_lists)
    own_terms = _read_vocabularies([*rdf_files, *map(Path, vocabularies)], draft)
    draft.element_set = reduce(or_, (index.element_set for index in builtin.indexes())) | own_terms
    has_table = False
    for file in files:
        if file in rdf_files:
            continue
        if _read_table(file, draft):
            has_table = True
            if not (raw := read_small(file)).startswith(b"PK") and not is_unicode(raw):
                draft.report("note", _whole(file), "code_page")
        else:
            is_document = file.suffix.lower() in {*_MARKDOWN, ".txt"}
            if file in paths or not is_document:
                draft.report("warning" if len(files) > 1 else "error", _whole(file), "no_table")
    if not any(row["propertyID"] for row in draft.rows) and not draft.has_errors:
        draft.report("error", _whole(paths[0]), "no_rules" if has_table else "no_table")
    return replace(
        assemble(name, draft, own_terms),
        sources=tuple(
            name if path == builtin.table_of(name) else str(path.absolute()) for path in paths
        ),
        vocabularies=tuple(str(Path(each).absolute()) for each in vocabularies),
    )


def _files(path: Path) -> list[Path]:
    try:
        if not path.is_dir():
            # A prefix table lies beside the profile that it belongs to.
            beside = (each for each in path.parent.iterdir() if _is_prefix_table(each))
            return [*sorted(beside), path]
        known = {*sheets.SUFFIXES, *_MARKDOWN, *SYNTAX_BY_SUFFIX}
        return sorted(
            file
            for file in path.iterdir()
            if file.is_file() and file.suffix.lower() in known and file.name[0] not in ".~"
        )
    except OSError as error:
        raise KeurError("file.unreadable", file=str(path), cause=reason(error)) from None


def _is_prefix_table(path: Path) -> bool:
    is_named_so = path.stem.lower().endswith(("prefixes", "namespaces"))
    return is_named_so and path.suffix.lower() in sheets.SUFFIXES and path.name[0] not in ".~"


def _read_table(file: Path, draft: Draft) -> bool:
    if file.suffix.lower() in _MARKDOWN:
        return read_published(file, draft)
    found = [read_dctap(sheet, draft) for sheet in sheets.read_sheets(file)]
    return any(found) or (file.suffix.lower() in ("", ".txt") and read_published(file, draft))


def _read_vocabularies(files: Sequence[Path], draft: Draft) -> ElementSet:
    terms = ElementSet()
    for file in files:
        statements = Statements(file)
        lists, defined = read_term_lists(statements, file), read_element_set(statements)
        if not lists and not defined.definitions:
            draft.report("warning", _whole(file), "no_vocabulary")
        draft.term_lists += lists
        terms |= defined
    return terms


def _whole(file: Path) -> Row:
    return Row(str(file), 0, {})
