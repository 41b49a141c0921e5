"""What the pages of a catalogue announce and do not hold: further pages, or more records."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pyoxigraph import NamedNode

from keur.errors import KeurError
from keur.files import load, paging, text, xml
from keur.files.gather import Document
from keur.files.paging import Statements, activity, hydra, pairs, texts, tree, values_of
from keur.messages import Message, message, some
from keur.rdf import NIL, RDF, TYPE, closure, is_iri

_TOKEN, _POSITION = map(paging.element, ("resumptionToken", "recordPosition"))
_TOKEN_ASKED = re.compile(rb"""\sresumptionToken\s*=\s*["']([^"']*)""")
_LIST_SIZE = re.compile(rb"""<[\w.:-]*resumptionToken\s[^>]*completeListSize\s*=\s*["'](\d+)""")
_SRU_RECORD = re.compile(rb"<(?:[\w.-]+:)?recordData[\s>](.*?)recordData\s*>", re.DOTALL)
_OAI_RECORD = re.compile(rb"<(?:[\w.-]+:)?(header)[\s>/]")
_TO_PREVIOUS = (*hydra("previous", "previousPage"), *activity("prev"))
_TO_TOTAL = (*hydra("totalItems"), *activity("totalItems"))
# CKAN lists the datasets of a Hydra page only as those of its catalogue.
_TO_COUNTED = (*paging.TO_MEMBER, "http://www.w3.org/ns/dcat#dataset")
_TO_PAGE_AT_HAND = (*tree("view"), *hydra("view"), "http://rdfs.org/ns/void#subset")
_SAID_OF_ANY_PAGE = (TYPE, *tree("remainingItems"))


def unread_pages(
    said: Statements, documents: Sequence[Document], contexts: Mapping[str, Path]
) -> list[str]:
    """A page that has been read describes itself, or is named as the view of its collection."""
    firsts = set(paging.first_pages(said))
    at_hand = set(paging.pages_at(said, _TO_PAGE_AT_HAND)) - firsts
    named = paging.pages_at(said, (*paging.TO_NEXT, *paging.TO_BRANCH))
    said_of = {page: _properties_of(said, page) for page in {*named, *firsts} - at_hand}
    unread = {page for page, names in said_of.items() if names.issubset(_SAID_OF_ANY_PAGE)}
    # The page that points to another may give that one's class too.
    if in_doubt := {page for page in unread if said_of[page]}:
        for document in documents:
            unread -= _described_in(document, in_doubt, contexts)
    return sorted(unread)


def unread_envelopes(documents: Sequence[Document]) -> list[str]:
    """The sequels that saved OAI-PMH or SRU pages announce, and that are not among them."""
    pages = _envelopes(documents)
    tokens, asked = _in_all(_TOKEN, pages), set(_in_all(_TOKEN_ASKED, pages))
    if not asked and len(tokens) < len(pages):
        # The pages do not say which token they answer, but one of them is the last.
        tokens = []
    starts = {each for page in pages for each in paging.next_positions(page)}
    if starts:
        # The records need not give their positions. They then count from the first.
        positions = _in_all(_POSITION, pages) or range(1, _count_sru_records(pages) + 1)
        starts -= set(map(str, positions))
    return [
        *(f"resumptionToken={each}" for each in tokens if each not in asked),
        *(f"startRecord={each}" for each in sorted(starts)),
    ]


def shortfalls(said: Statements, documents: Sequence[Document]) -> Iterator[Message]:
    """Where the pages, taken together, announce records that they do not hold."""
    pages = _envelopes(documents)
    counts = [_members_and_total(said)]
    if total := _highest(_in_all(paging.TOTAL, pages)):
        counts.append((_count_sru_records(pages), total))
    if total := _highest(_in_all(_LIST_SIZE, pages)):
        counts.append((len(_in_all(_OAI_RECORD, pages)), total))
    for count, total in counts:
        if count < total:
            yield message("coverage.fewer", count=count, total=total)
    # Pages go by many addresses, but a whole row has no more links back than forward.
    back, forward = (list(paging.pages_at(said, each)) for each in (_TO_PREVIOUS, paging.TO_NEXT))
    if len(set(back)) > len(set(forward)):
        yield message("coverage.not_from_first")
    members = {
        each for _, value in pairs(said, paging.TO_MEMBER) for each in _unlisted(said, value)
    }
    if bare := sorted(
        e.value for e in members if type(e) is NamedNode and not _properties_of(said, e.value)
    ):
        yield message("coverage.bare_members", count=len(bare), examples=some(bare, 3))


def _count_sru_records(pages: Sequence[Document]) -> int:
    """One that comes twice counts once, since a server that pages badly repeats records."""
    records = (each for page in pages for each in _SRU_RECORD.findall(page.path.read_bytes()))
    return len({n if b"diagnostic" in each else hash(each) for n, each in enumerate(records)})


def diagnostics(documents: Sequence[Document]) -> Iterator[Message]:
    """SRU may send a warning with its records, such as that they are only a part of the result."""
    said: dict[str, str] = {}
    for page in (each for each in _envelopes(documents) if text.contains(each.path, b"diagnostic")):
        reader = xml.Reader(page.name, is_envelope=True)
        with page.path.open("rb") as file, suppress(KeurError):
            for _ in reader.records(file):
                pass
        said = dict.fromkeys(reader.diagnostics, page.name) | said
    for words, name in list(said.items())[:5]:
        yield message("coverage.diagnostic", file=name, cause=words)


def _properties_of(said: Statements, page: str) -> set[str]:
    forms = [NamedNode(each) for each in {page, page.partition("#")[0]} if is_iri(each)]
    found = (quad for each in forms for quad in said.quads_for_pattern(each, None, None))
    return {quad.predicate.value for quad in found}


def _described_in(document: Document, pages: set[str], contexts: Mapping[str, Path]) -> set[str]:
    """Those of the pages that a document describes without pointing to them."""
    described, pointed_to = set(), set()
    for subject, name, value, _ in load.quads(document, contexts):
        described.update(pages & {load.term_of(subject).text})
        if name.value in (*paging.TO_NEXT, *paging.TO_BRANCH, *paging.TO_FIRST):
            pointed_to.add(load.term_of(value).text)
    return described - pointed_to


def _members_and_total(said: Statements) -> tuple[int, int]:
    """A total tells nothing where no members are listed, as with the likes of a post."""
    if not (totals := list(pairs(said, _TO_TOTAL))):
        return 0, 0
    listed = list(pairs(said, _TO_COUNTED))
    is_dcat = not any(pairs(said, paging.TO_MEMBER))
    collections = {
        *(owner for owner, _ in listed),
        *(whole for _, whole in pairs(said, activity("partOf"))),
        *(whole for whole, _ in pairs(said, activity("first"))),
        *(page for _, page in pairs(said, hydra("view"))),
        *(page for page, _ in pairs(said, hydra("totalItems")) if is_dcat),
    }
    members = {member for _, value in listed for member in _unlisted(said, value)}
    sizes = [load.term_of(total).text for owner, total in totals if owner in collections]
    return len(members), _highest(sizes) if listed else 0


def _unlisted(said: Statements, value: Any) -> list[Any]:
    """The members of a list, or else the value itself."""
    cells = closure([value], lambda cell: values_of(said, cell, [RDF + "rest"]))
    members = [member for cell in cells for member in values_of(said, cell, [RDF + "first"])]
    return members if members or value == NamedNode(NIL) else [value]


def _envelopes(documents: Sequence[Document]) -> list[Document]:
    return [each for each in documents if each.syntax == "envelope"]


def _in_all(pattern: re.Pattern[bytes], pages: Sequence[Document]) -> list[str]:
    return [found for page in pages for found in texts(pattern, page)]


def _highest(numbers: Sequence[str]) -> int:
    return max((int(each) for each in numbers if re.fullmatch("[0-9]{1,18}", each)), default=0)
