"""Works out the value that was meant. A suggestion is certain only if no other reading is left."""

from typing import NamedTuple

from keur.rdf import Kind, Term


class Suggestion(NamedTuple):
    text: str
    kind: Kind
    certain: bool
    datatype: str = ""
    language: str = ""

    @property
    def term(self) -> Term:
        return Term(self.kind, self.text, self.language, self.datatype)
