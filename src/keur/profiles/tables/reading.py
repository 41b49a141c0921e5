"""Hands each file of a profile to the reader for its kind of table."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from keur.errors import KeurError
from keur.files.text import is_unicode, read_small
from keur.profiles import builtin, prefixes
from keur.profiles.model import Profile
from keur.profiles.outline import HouseRule
from keur.profiles.tables import sheets
from keur.profiles.tables.assemble import assemble
from keur.profiles.tables.dctap import read_dctap, read_in_everyday_words
from keur.profiles.tables.draft import Draft, Row
from keur.profiles.tables.published import read_published
from keur.profiles.tables.rda_sheet import read_rda_sheet
from keur.vocabulary.elementset import ElementSet
from keur.vocabulary.reading import Statements, read_element_set, read_term_lists
from keur.vocabulary.termlists import LANGUAGES

MARKDOWN = {".md", ".markdown", ".html"}
_READERS = (read_dctap, read_rda_sheet, read_in_everyday_words)


def read_tables(
    name: str,
    tables: Sequence[Path],
    vocabularies: Sequence[Path],
    named: Sequence[Path],
    adapt: Callable[[Draft], tuple[HouseRule, ...]] | None = None,
) -> Profile:
    """`named` are the paths that the user gave. A document merely in a folder is no table.

    `adapt` writes house rules into the rows.
    """
    lists = [LANGUAGES, *(each for index in builtin.indexes() for each in index.term_lists)]
    draft, own_terms = Draft(prefixes.well_known(), builtin.all_terms(), lists), ElementSet()
    for file in vocabularies:
        statements = Statements(file)
        found, defined = read_term_lists(statements, file), read_element_set(statements)
        if statements.has_shapes:
            draft.report("unchecked", _whole(file), "shapes_beside_tables")
        elif not found and not defined.definitions:
            draft.report("warning", _whole(file), "no_vocabulary")
        draft.term_lists += found
        own_terms |= defined
    if vocabularies:
        draft.element_set |= own_terms
    has_table = False
    for file in tables:
        try:
            if _read_table(file, draft):
                has_table = True
                if not (raw := read_small(file)).startswith(b"PK") and not is_unicode(raw):
                    draft.report("note", _whole(file), "code_page")
            elif file in named or file.suffix.lower() not in {*MARKDOWN, ".txt"}:
                draft.report(
                    "warning" if len(tables) + len(vocabularies) > 1 else "error",
                    _whole(file),
                    "no_table",
                )
        except KeurError as error:
            draft.report("error", _whole(file), "unreadable", cause=error.message)
    if not any(row["propertyID"] for row in draft.rows) and not draft.has_errors:
        draft.report("error", _whole(named[0]), "no_rules" if has_table else "no_table")
    # House rules may name an element by its label, and may add or empty the cells that ask for it.
    own_terms = _with_skos(draft, own_terms)
    house_rules = adapt(draft) if adapt and draft.rows else ()
    own_terms = _with_skos(draft, own_terms)
    return replace(assemble(name, draft, own_terms), house_rules=house_rules)


def _with_skos(draft: Draft, own_terms: ElementSet) -> ElementSet:
    if any(row["skosRules"] for row in draft.rows):
        own_terms = builtin.index_of(builtin.THESAURUS).element_set | own_terms
        draft.element_set |= own_terms
    return own_terms


def _read_table(file: Path, draft: Draft) -> bool:
    if file.suffix.lower() in MARKDOWN:
        return read_published(file, draft)
    found = {
        each.file: any(read(each, draft) for read in _READERS)
        for each in sheets.read_sheets(file)
        if any(map(any, each.rows))
    }
    for sheet in (name for name, is_read in found.items() if not is_read and any(found.values())):
        draft.report("warning", Row(sheet, 0, {}), "no_table")
    return any(found.values()) or (
        file.suffix.lower() in ("", ".txt") and read_published(file, draft)
    )


def _whole(file: Path) -> Row:
    return Row(str(file), 0, {})
