"""The address at which a record can be edited, made from a dataset's `record_url` template."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import quote, unquote

from keur.errors import KeurError
from keur.rdf import local_name

_PLACE = re.compile(r"\{([^{}]+)\}")
_FIXED_HOST = re.compile(r"(?i)https?://[^/?#{}\s]+[/?#]\S*")
_OWN = ("iri", "id")


@dataclass(frozen=True)
class RecordUrl:
    template: str

    def __post_init__(self) -> None:
        """The host must be fixed, or the data could send a reader anywhere."""
        rest = _PLACE.sub("{}", self.template)
        if not (_FIXED_HOST.fullmatch(rest) and "{}" in rest) or re.search(
            "[{}]", rest.replace("{}", "")
        ):
            raise KeurError("settings.bad_record_url", text=self.template)

    @property
    def elements(self) -> list[str]:
        """The places that name an element of the record."""
        return [name for name in dict.fromkeys(_PLACE.findall(self.template)) if name not in _OWN]

    def filled(self, iri: str, values: Mapping[str, str]) -> str:
        """Empty if the record lacks something that the template needs."""
        known = {"iri": iri, "id": unquote(local_name(iri)), **values}
        if not all(known.get(name) for name in _PLACE.findall(self.template)):
            return ""
        return _PLACE.sub(
            lambda place: quote(known[place[1]], safe="", errors="replace"), self.template
        )
