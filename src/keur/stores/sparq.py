"""sparq as the embedded store's engine for large files. Only this module knows that package.

It loads and answers several times as fast as Oxigraph, and keeps literals as they were written. But
it is an alpha release, so it gets only what the tests hold against Oxigraph: keur's own queries, on
one graph that fits in memory. It declines all else, and Oxigraph then does the work.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, cast

import pyoxigraph
from pyoxigraph import NamedNode, Quad, RdfFormat

from keur.errors import KeurError, QueryError
from keur.files import load, text, turtle
from keur.files.gather import Document
from keur.rdf import Term
from keur.sparql import queries, tree
from keur.sparql.queries import STATEMENT
from keur.sparql.tree import PROPERTY, RECORD, VALUE, Call, Exists, Filter, Form, Select
from keur.sparql.writer import Writer, is_writable
from keur.stores import regexes
from keur.stores.nodes import Nodes
from keur.stores.protocol import Solution
from keur.stores.results import Rows
from keur.stores.room import fits_sparq
from keur.system import tuning
from keur.system.cache import Cache

TESTED_VERSION = "0.1.6"
_READ_AS_THEY_ARE = {"nquads": "ntriples", "turtle": "turtle", "trig": "turtle"}
"""These formats refuse a file with named graphs, whose statements sparq would leave out."""
_MOST_DIRECTIVES = 500
"""After each prefix or base, sparq reads all earlier ones again. That takes hours on a file that
was joined from many small ones."""
_SURVEY = cast(Form, queries.kinds(with_length=False).tree)


class DeclinedError(Exception):
    """Oxigraph has to do this."""


class Sparq(Cache):
    name = "sparq"

    def __init__(self, graph: Any) -> None:
        super().__init__()
        self._graph = graph

    def answer(self, query: Select | Form) -> Rows:
        if query == _SURVEY:
            query = queries.by_distinct_value(_SURVEY)
        return self._rows(tree.rewritten(query, self._adapted))

    def statements(self) -> Iterator[Solution]:
        """All of them, a property at a time, so that no answer is larger than it has to be."""
        for (name,) in self._select(tree.select_distinct(PROPERTY, STATEMENT)):
            yield from ((subject, name, value) for subject, value in self._stated(name))

    def quads_for_pattern(self, subject: Any, name: Any, value: None, /) -> list[Quad]:
        """As in Oxigraph, for `files/unread.py`. Without a property, the subject is an IRI."""
        if name is None:
            about = tree.Triple(load.term_of(subject), PROPERTY, VALUE)
            rows = self._select(Select((PROPERTY, VALUE), about))
            return list(Nodes().quads((load.term_of(subject), p.text, o) for p, o in rows))
        by_subject = self.cached(name, lambda: self._by_subject(name))
        if subject is None:
            return [quad for own in by_subject.values() for quad in own]
        return by_subject.get(subject, [])

    def _by_subject(self, name: NamedNode) -> dict[Any, list[Quad]]:
        found = defaultdict(list)
        for quad in Nodes().quads((s, name.value, o) for s, o in self._stated(load.term_of(name))):
            found[quad.subject].append(quad)
        return found

    def _stated(self, name: Term) -> Iterator[Solution]:
        if not is_writable(name):
            is_it = Filter(tree.call("=", tree.call("STR", PROPERTY), name.text))
            return self._select(Select((RECORD, VALUE), tree.join(STATEMENT, is_it)))
        return self._select(Select((RECORD, VALUE), tree.Triple(RECORD, name, VALUE)))

    def _adapted(self, node: object) -> object:
        match node:
            case tree.Values():
                return node
            case tree.Lookup(Call("!", (Exists(triple),))):
                return tree.Minus(triple)
            # sparq goes through all that an EXISTS matches for each row, which can take hours.
            case Exists() | tree.AuthoredSelect() | tree.Lateral() | tree.Graph():
                raise DeclinedError
            case Call() if not node.keyword or (regexes.is_regex(node) and not self._can_run(node)):
                raise DeclinedError
        return None

    def _can_run(self, function: Call) -> bool:
        """A pattern that sparq cannot compile would match nothing, and raise no error."""
        key = (function.name, function.arguments[1:])
        return self.cached(key, lambda: regexes.can_run(self._select, function))

    def _select(self, query: Select) -> Iterator[Solution]:
        return self._rows(query).solutions(query.columns)

    def _rows(self, query: Select | Form) -> Rows:
        written = Writer().query(query)
        try:
            return Rows(_calling(self._graph.query_json, written).encode())
        except QueryError:
            raise DeclinedError from None


def loaded(
    documents: Sequence[Document], contexts: Mapping[str, Path], scratch: Path
) -> Sparq | None:
    """None if the files are small, or if sparq is absent or cannot take them."""
    if sum(each.path.stat().st_size for each in documents) < tuning.LARGE_FILES or not _package():
        return None
    with suppress(DeclinedError):
        if len(documents) == 1 and (form := _READ_AS_THEY_ARE.get(documents[0].syntax)):
            # A copy that keur has written may hold its own stand-ins for malformed language tags.
            with suppress(_UnreadableError):
                if not documents[0].has_wrapped_tags:
                    return _read(documents[0].path, form)
        return _read_a_copy(documents, contexts, scratch / "for-sparq.nt")
    return None


class _UnreadableError(DeclinedError):
    """The file is not for sparq's own parser, perhaps only for its graphs or its relative links."""


def _read(file: Path, form: str) -> Sparq:
    # Nothing tests what sparq makes of triple terms, and deeply nested ones overflow its stack.
    if not fits_sparq(file, form == "turtle") or text.contains(file, b"<<"):
        raise DeclinedError
    if form == "turtle" and turtle.most_directives(file) > _MOST_DIRECTIVES:
        raise _UnreadableError
    try:
        return Sparq(_calling(_package().Graph.load, file, form))
    except DeclinedError:
        raise _UnreadableError from None


def _read_a_copy(documents: Sequence[Document], contexts: Mapping[str, Path], copy: Path) -> Sparq:
    """Oxigraph's parser makes one file of them, with whole IRIs and all graphs taken together."""
    triples = (quad.triple for each in documents for quad in load.quads(each, contexts))
    try:
        pyoxigraph.serialize(triples, copy, RdfFormat.N_TRIPLES)
        return _read(copy, "ntriples")
    except (KeurError, OSError):
        # Oxigraph's load meets the same fault, and knows what to do about it.
        raise DeclinedError from None
    finally:
        copy.unlink(missing_ok=True)


@cache
def _package() -> Any:
    """None where it is absent, and in any version but the one that the tests ran on."""
    with suppress(ImportError):
        if version("sparq-rdf") == TESTED_VERSION:
            import sparq

            return sparq
    return None


def _calling(function: Any, *arguments: object) -> Any:
    try:
        return function(*arguments)
    except BaseException as error:
        # A panic in Rust arrives as an error that is no `Exception`.
        if isinstance(error, Exception) or type(error).__name__ == "PanicException":
            raise DeclinedError from error
        raise
