"""Who answers for which links, and what the answers can be."""

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

from keur.errors import KeurError
from keur.messages import Message
from keur.rdf import is_iri, is_web_address
from keur.stores.credentials import public_address
from keur.stores.network import host_of

State = Literal["sound", "dead", "moved", "unknown"]


@dataclass(frozen=True)
class Authority:
    """Runs store this as part of their job."""

    prefix: str
    source: str = ""
    """An endpoint, a dump or a file. Without one, each link's own address is asked."""

    def __post_init__(self) -> None:
        can_be_asked = self.source or (is_web_address(self.prefix) and host_of(self.prefix))
        if not (
            is_iri(self.prefix) and can_be_asked and public_address(self.prefix) == self.prefix
        ):
            raise KeurError("links.bad_prefix", text=public_address(self.prefix))

    @classmethod
    def read(cls, text: str) -> Self:
        """From `PREFIX=SOURCE` or `PREFIX`. A prefix may itself end in `=`."""
        parts = re.fullmatch(r"(.*?=?)=(.+)", text.strip())
        return cls(parts[1].strip(), parts[2].strip()) if parts else cls(text.strip())


class Answer(NamedTuple):
    state: State
    reason: str = ""
    """Chooses the finding's sentence."""
    successors: tuple[str, ...] = ()
    is_certain: bool = False
    """Whether the authority itself states that the one successor takes the link's place."""
    cause: Message | None = None


DESCRIBED = Answer("sound", "described")
ONLY_A_PAGE = Answer("sound", "page")
"""Its address answers, but with no RDF that could have a mark."""


@dataclass(frozen=True)
class LinkCounts:
    """How the distinct links under one prefix fared."""

    prefix: str
    sound: int = 0
    dead: int = 0
    moved: int = 0
    unknown: int = 0
