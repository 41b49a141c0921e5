"""Harvests an OAI-PMH repository that serves RDF. A later harvest asks only for what changed."""

import io
import re
import sqlite3
import urllib.request
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from urllib.parse import parse_qs, urlencode, urlsplit

from keur.errors import KeurError, reason
from keur.files import limits, xml
from keur.files.text import encoding_of
from keur.stores.credentials import public_address
from keur.stores.http import Server, TransientError, chunks
from keur.stores.protocol import QueryError
from keur.system.disk import replacing
from keur.system.progress import Progress, Report

LARGEST_PAGE = 500 * 10**6
_OWN_PARAMETERS = ("verb", "set", "metadataPrefix", "from", "until", "resumptionToken")
_RDF_FORMAT = re.compile(r"rdf|edm|bibframe", re.IGNORECASE)


class Repository:
    def __init__(self, server: Server, report: Report) -> None:
        self._server, self._report = server, report
        self._given = parse_qs(urlsplit(server.url).query)
        self._name, self._bytes = public_address(server.url), 0
        self._identity = self._page(verb="Identify")[0]
        if not self._identity.texts["protocolVersion"]:
            raise QueryError("source.no_data", content_type="XML")

    def harvest(self, target: Path) -> None:
        """The kept records change only once the harvest is whole."""
        try:
            with closing(sqlite3.connect(target.with_name(".records"))) as kept:
                with kept:
                    self._update(kept)
                with replacing(target) as file:
                    file.write(b"<OAI-PMH>\n")
                    for (content,) in kept.execute("SELECT content FROM records ORDER BY id"):
                        file.write(b"<metadata>%s</metadata>\n" % content)
                    file.write(b"</OAI-PMH>\n")
        except sqlite3.Error as error:
            raise KeurError(
                "file.unwritable", file=str(target.parent), cause=reason(error)
            ) from None

    def _update(self, kept: sqlite3.Connection) -> None:
        kept.execute("CREATE TABLE IF NOT EXISTS records (id TEXT PRIMARY KEY, content BLOB)")
        kept.execute("CREATE TABLE IF NOT EXISTS harvests (prefix TEXT PRIMARY KEY, started TEXT)")
        prefix, said = self._prefix(), self._identity.texts
        last = kept.execute("SELECT started FROM harvests WHERE prefix = ?", [prefix]).fetchone()
        limits_given = {
            name: self._given[name][0] for name in ("from", "until") if name in self._given
        }
        since = (
            {"from": last[0][: None if "T" in "".join(said["granularity"]) else 10]}
            if last and not limits_given
            else {}
        )
        if not since:
            kept.execute("DELETE FROM records")
        for page, records in self._pages(
            "ListRecords", metadataPrefix=prefix, **limits_given, **since
        ):
            if page.others:
                raise KeurError("file.no_rdf_inside", file=self._name, count=page.others)
            kept.executemany("DELETE FROM records WHERE id = ?", ([each] for each in page.deleted))
            parts: dict[str, bytes] = {}
            for each in records:
                parts[each.identifier] = parts.get(each.identifier, b"") + each.content
            kept.executemany("REPLACE INTO records VALUES (?, ?)", parts.items())
        # Otherwise a record may vanish, or leave its set, without a word.
        if since and (said["deletedRecord"] != ["persistent"] or "set" in self._given):
            kept.execute("CREATE TEMPORARY TABLE current (id TEXT)")
            for page, _ in self._pages("ListIdentifiers", metadataPrefix=prefix):
                current = set(page.texts["identifier"]) - set(page.deleted)
                kept.executemany("INSERT INTO current VALUES (?)", ([each] for each in current))
            kept.execute("DELETE FROM records WHERE id NOT IN (SELECT id FROM current)")
        kept.execute("DELETE FROM harvests")
        if started := "".join(said["responseDate"][:1]):
            kept.execute(
                "INSERT INTO harvests VALUES (?, ?)", [prefix, re.sub(r"\.\d+", "", started)]
            )

    def _prefix(self) -> str:
        if "metadataPrefix" in self._given:
            return self._given["metadataPrefix"][0]
        said = self._page(verb="ListMetadataFormats")[0].texts
        formats = zip(said["metadataPrefix"], said["metadataNamespace"], strict=False)
        fitting = [
            prefix for prefix, namespace in formats if _RDF_FORMAT.search(f"{prefix} {namespace}")
        ]
        if len(fitting) != 1:
            raise KeurError(
                "source.which_format", url=self._name, formats=tuple(said["metadataPrefix"])
            )
        return fitting[0]

    def _pages(self, verb: str, **arguments: str) -> Iterator[tuple[xml.Reader, list[xml.Record]]]:
        for chosen in self._given.get("set", [""]):
            asked, seen, received, promised = (
                {**arguments, **({"set": chosen} if chosen else {})},
                set(),
                0,
                0,
            )
            while asked:
                page, records = self._page(verb=verb, **asked)
                yield page, records
                received, promised = received + page.headers, page.promised or promised
                self._report(Progress("harvesting", 0, 0, received, promised))
                token = "".join(page.texts["resumptionToken"])
                if token in seen or (not token and received < promised):
                    raise QueryError("source.cut")
                seen.add(token)
                asked = {"resumptionToken": token} if token else {}

    def _page(self, **arguments: str) -> tuple[xml.Reader, list[xml.Record]]:
        def request(url: str) -> urllib.request.Request:
            address = urlsplit(url)
            own = {k: v for k, v in parse_qs(address.query).items() if k not in _OWN_PARAMETERS}
            return urllib.request.Request(
                address._replace(query=urlencode({**own, **arguments}, True)).geturl()
            )

        def attempt() -> tuple[xml.Reader, list[xml.Record]]:
            body = bytearray()
            with self._server.open(request) as response:
                for chunk in chunks(response):
                    if not body and b"OAI-PMH" not in chunk[:5000]:
                        raise QueryError(
                            "source.no_data", content_type=response.headers.get_content_type()
                        )
                    body += chunk
                    self._bytes += len(chunk)
                    if len(body) > LARGEST_PAGE or self._bytes > limits.UNPACKED_BYTES:
                        raise KeurError(
                            "source.too_large", url=self._name, limit=LARGEST_PAGE // 10**6
                        )
            reader = xml.Reader(self._name, is_envelope=True)
            try:
                return reader, list(
                    reader.records(io.BytesIO(body.decode(encoding_of(bytes(body[:200]))).encode()))
                )
            except (KeurError, UnicodeError, LookupError) as error:
                if isinstance(error, KeurError) and error.message.key != "file.syntax":
                    raise
                raise TransientError("source.cut") from None

        return self._server.patiently(attempt)
