"""Works out the value that was meant. A suggestion is certain only if no other reading is left."""

from typing import NamedTuple

from keur.rdf import Kind


class Suggestion(NamedTuple):
    text: str
    kind: Kind
    certain: bool
