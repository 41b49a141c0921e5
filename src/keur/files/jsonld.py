"""JSON-LD as records, each with its contexts written in. Reading never uses the network."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pyoxigraph

from keur.errors import KeurError
from keur.files import limits, text

_SCHEMA_ORG = re.compile(r"https?://(www\.)?schema\.org(/(docs/jsonldcontext\.json(ld)?)?)?")
_LINKS = """
    acquireLicensePage additionalType archivedAt codeRepository contentUrl discussionUrl
    downloadUrl embedUrl hasMap image installUrl isBasedOn isPartOf license logo mainEntityOfPage
    publishingPrinciples relatedLink sameAs screenshot sdLicense significantLink thumbnailUrl url
    usageInfo"""
_DATES = """
    birthDate dateCreated dateModified datePosted datePublished deathDate dissolutionDate endDate
    expires foundingDate releaseDate sdDatePublished startDate uploadDate validFrom validThrough"""
_SCHEMA_ORG_CONTEXT = {
    "@vocab": "http://schema.org/",
    "schema": "http://schema.org/",
    "id": "@id",
    "type": "@type",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    **{name: {"@type": "@id"} for name in _LINKS.split()},
    **{name: {"@type": "Date"} for name in _DATES.split()},
}
_SPACE = re.compile(r"[\s\x1e]*")


def values(path: Path, name: str) -> Iterator[tuple[int, Any]]:
    """Each top-level JSON value with its line. JSON Lines streams; other JSON is read whole."""
    with path.open(encoding="utf-8") as file:
        for line, content in enumerate(file, start=1):
            if content.strip():
                limits.check_json(content.encode(), name)
                try:
                    value = _decoder(name, line).decode(content)
                except ValueError:
                    yield from _remaining_values(content + file.read(), line, name)
                else:
                    yield line, value


def _remaining_values(content: str, line: int, name: str) -> Iterator[tuple[int, Any]]:
    limits.check_json(content.encode(), name)
    first_line, end = line, 0
    while (gap := _SPACE.match(content, end)) and gap.end() < len(content):
        line += gap[0].count("\n")
        try:
            value, end = _decoder(name, line).raw_decode(content, gap.end())
        except ValueError as error:
            bad_line = first_line + getattr(error, "lineno", 1) - 1
            cause = getattr(error, "msg", str(error))
            raise KeurError("file.syntax", file=name, line=str(bad_line), cause=cause) from None
        yield line, value
        line += content.count("\n", gap.end(), end)


def _decoder(name: str, line: int) -> json.JSONDecoder:
    """Of a key that is written twice, JSON keeps the last value. That must not drop records."""

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        kept = dict(pairs)
        for key, value in pairs if len(kept) < len(pairs) else ():
            nodes = value if isinstance(value, list) else [value]
            if value != kept[key] and any(isinstance(each, dict) for each in nodes):
                raise KeurError("file.repeated_key", file=name, line=str(line), name=key)
        return kept

    return json.JSONDecoder(object_pairs_hook=as_object)


class Contexts:
    """Replaces each reference to a remote context by its local copy."""

    def __init__(self, copies: Mapping[str, Path], name: str) -> None:
        self._copies, self._name = copies, name
        self._read: dict[str, list[Any]] = {}

    def written_in(self, node: Any, open_urls: tuple[str, ...] = ()) -> Any:
        if isinstance(node, list):
            return [self.written_in(entry, open_urls) for entry in node]
        if not isinstance(node, dict):
            return node
        return {
            key: self._local(value, open_urls)
            if key == "@context"
            else self.written_in(value, open_urls)
            for key, value in node.items()
        }

    def _local(self, context: Any, open_urls: tuple[str, ...]) -> list[Any]:
        if isinstance(context, list):
            return [part for entry in context for part in self._local(entry, open_urls)]
        url = context.get("@import") if isinstance(context, dict) else context
        if not isinstance(url, str):
            return [self.written_in(context, open_urls)]
        if url not in self._read:
            self._read[url] = self._copy_of(url, open_urls)
        own = (
            {k: v for k, v in context.items() if k != "@import"}
            if isinstance(context, dict)
            else {}
        )
        return self._read[url] + (self._local(own, open_urls) if own else [])

    def _copy_of(self, url: str, open_urls: tuple[str, ...]) -> list[Any]:
        if url not in self._copies and _SCHEMA_ORG.fullmatch(url):
            return [_SCHEMA_ORG_CONTEXT]
        if url not in self._copies or url in open_urls:
            raise KeurError("file.remote_context", file=self._name, url=url)
        file = str(self._copies[url])
        copy: Any = next(
            (value for _, value in _remaining_values(text.read_text(Path(file)), 1, file)), {}
        )
        is_document = isinstance(copy, dict) and "@context" in copy
        parts = self._local(copy["@context"] if is_document else copy, (*open_urls, url))
        try:
            alone = json.dumps({"@context": parts})
            list(
                pyoxigraph.parse(
                    alone, pyoxigraph.RdfFormat.JSON_LD, base_iri="file:///", lenient=True
                )
            )
        except SyntaxError as error:
            raise KeurError("file.bad_context", file=file, cause=error.msg[:300]) from None
        return parts


def lacks_context(value: Any) -> bool:
    """Whether it has plain keys and no context, so that they would be dropped."""
    if isinstance(value, list):
        return any(map(lacks_context, value))
    if not isinstance(value, dict) or "@context" in value or "@value" in value:
        return False
    return any(
        not re.match(r"@|[a-zA-Z][\w+.-]*:", k) or lacks_context(v) for k, v in value.items()
    )
