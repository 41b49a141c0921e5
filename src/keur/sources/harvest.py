"""Harvests an OAI-PMH repository that serves RDF.

The records are kept in a small database. A later harvest asks only for what changed, and one that
was interrupted goes on from its last page. The file that is checked is written only once a harvest
is whole.
"""

import re
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import urlencode

import msgspec

from keur.errors import KeurError, QueryError, reason
from keur.messages import Message, message, some
from keur.sources.oai_pmh import MENDED, OaiClient, Page
from keur.stores.http import Server
from keur.system.disk import replacing
from keur.system.progress import Progress, Report

_RDF_FORMAT = re.compile(r"rdf|edm|bibframe", re.IGNORECASE)
_MOST_ASKED_AGAIN = 100
_TABLES = """
    CREATE TABLE IF NOT EXISTS records (id TEXT PRIMARY KEY, content BLOB);
    CREATE TABLE IF NOT EXISTS broken (id TEXT PRIMARY KEY, cause BLOB);
    CREATE TABLE IF NOT EXISTS harvests (prefix TEXT PRIMARY KEY, started TEXT);
    CREATE TABLE IF NOT EXISTS unfinished (
        prefix TEXT, started TEXT, list TEXT PRIMARY KEY, token TEXT
    );"""


class Repository:
    def __init__(self, server: Server, report: Report) -> None:
        self._client, self._report = OaiClient(server), report
        self._identity = self._client.page(verb="Identify").envelope.texts
        if not self._identity["protocolVersion"]:
            raise QueryError("source.no_data", content_type="XML")
        self.notes: list[Message] = []
        self.unreadable: list[Message] = []
        """One for each record that is broken, also if it has not changed since the last harvest."""
        self._is_in_doubt = False

    def harvest(self, target: Path) -> None:
        try:
            with closing(sqlite3.connect(target.with_name(".records"))) as self._kept:
                self._kept.executescript(_TABLES)
                prefix = self._prefix()
                if self._update(prefix):
                    # The pages from before the interruption may be outdated by now.
                    self._update(prefix)
                self._write(target)
                self.unreadable = self._broken_records()
        except sqlite3.Error as error:
            raise KeurError(
                "file.unwritable", file=str(target.parent), cause=reason(error)
            ) from None

    def _update(self, prefix: str) -> bool:
        """Brings the records up to date. Returns whether it went on from an interrupted harvest."""
        kept, given = self._kept, self._client.given
        period: dict[str, str] = {
            name: given[name][0] for name in ("from", "until") if name in given
        }
        last = kept.execute("SELECT started FROM harvests WHERE prefix = ?", [prefix]).fetchone()
        earlier = kept.execute(
            "SELECT started FROM unfinished WHERE prefix = ?", [prefix]
        ).fetchone()
        started = (
            earlier[0]
            if earlier
            else re.sub(r"\.\d+", "", "".join(self._identity["responseDate"][:1]))
        )
        is_incremental = bool(last and last[0] and not period)
        since = {}
        if is_incremental:
            has_times = "T" in "".join(self._identity["granularity"])
            since = {"from": last[0] if has_times else last[0][:10]}
        elif not earlier:
            for table in ("records", "broken", "harvests", "unfinished"):
                kept.execute(f"DELETE FROM {table}")
            kept.commit()
        for chosen in self._sets():
            self._fetch_list({"metadataPrefix": prefix, **period, **since, **chosen}, started)
        # Otherwise a record may vanish, or join or leave its set, without a word.
        tells_all = self._identity["deletedRecord"] == ["persistent"] and "set" not in given
        if self._is_in_doubt or earlier or (is_incremental and not tells_all):
            self._reconcile({"metadataPrefix": prefix, **period})
        if is_incremental:
            # A repository that mends its XML need not give the record a new date.
            self._fetch_broken_again(prefix)
        with kept:
            kept.execute("DELETE FROM unfinished")
            kept.execute("DELETE FROM harvests")
            kept.execute("INSERT INTO harvests VALUES (?, ?)", [prefix, started])
        return bool(earlier)

    def _fetch_list(self, arguments: dict[str, str], started: str) -> None:
        name = urlencode(arguments)
        saved = self._kept.execute("SELECT token FROM unfinished WHERE list = ?", [name]).fetchone()

        def fetch(token: str) -> None:
            for page in self._pages("ListRecords", arguments, token):
                with self._kept:
                    self._keep(page)
                    row = [arguments["metadataPrefix"], started, name, page.token]
                    self._kept.execute("REPLACE INTO unfinished VALUES (?, ?, ?, ?)", row)

        try:
            fetch(saved[0] if saved else "")
        except KeurError as error:
            if not saved or error.message.key not in ("file.error_page", "source.no_list"):
                raise
            # The repository has forgotten the token.
            fetch("")

    def _keep(self, page: Page) -> None:
        kept = self._kept
        is_first = not kept.execute("SELECT 1 FROM records LIMIT 1").fetchone()
        if page.refusal and is_first and not page.records:
            # Most likely the format is no RDF, and a whole harvest would only say so later.
            raise page.refusal
        parts: dict[str, bytes] = defaultdict(bytes)
        for each in page.records:
            parts[each.identifier] += each.content
        causes = {each.identifier: msgspec.json.encode(each.cause) for each in page.broken}
        outdated = [[each] for each in (*page.envelope.deleted, *parts, *causes)]
        for table, new in (("records", parts), ("broken", causes)):
            kept.executemany(f"DELETE FROM {table} WHERE id = ?", outdated)
            kept.executemany(f"INSERT INTO {table} VALUES (?, ?)", new.items())

    def _broken_records(self) -> list[Message]:
        decode = msgspec.json.Decoder(str | Message).decode
        return [
            message("source.broken_record", url=self._client.name, record=name, cause=decode(cause))
            for name, cause in self._kept.execute("SELECT id, cause FROM broken ORDER BY id")
        ]

    def _reconcile(self, arguments: dict[str, str]) -> None:
        """Drops the records that the repository no longer lists, and fetches those that it
        newly does.
        """
        kept = self._kept
        kept.executescript(
            "CREATE TEMPORARY TABLE IF NOT EXISTS listed (id TEXT PRIMARY KEY); DELETE FROM listed;"
        )
        for chosen in self._sets():
            for page in self._pages("ListIdentifiers", arguments | chosen):
                live = set(page.envelope.texts["identifier"]) - set(page.envelope.deleted)
                kept.executemany("REPLACE INTO listed VALUES (?)", ([each] for each in live))
        for table in ("records", "broken"):
            kept.execute(f"DELETE FROM {table} WHERE id NOT IN (SELECT id FROM listed)")
        for (name,) in kept.execute(
            "SELECT id FROM listed EXCEPT SELECT id FROM records EXCEPT SELECT id FROM broken"
        ).fetchall():
            page = self._client.page(
                verb="GetRecord", identifier=name, metadataPrefix=arguments["metadataPrefix"]
            )
            with kept:
                self._keep(page)
            if not (page.records or page.broken or page.envelope.deleted):
                raise KeurError(
                    "file.records_without_rdf", file=self._client.name, count=1, records=name
                )

    def _fetch_broken_again(self, prefix: str) -> None:
        query = f"SELECT id FROM broken LIMIT {_MOST_ASKED_AGAIN}"
        for (name,) in self._kept.execute(query).fetchall():
            # If the repository will not give it, it stays as it is: broken, and named.
            with suppress(KeurError), self._kept:
                self._keep(
                    self._client.page(verb="GetRecord", identifier=name, metadataPrefix=prefix)
                )

    def _pages(self, verb: str, arguments: dict[str, str], token: str = "") -> Iterator[Page]:
        is_from_start, seen, received, promised = not token, {token}, 0, 0
        while True:
            page = self._client.page(
                verb=verb, **({"resumptionToken": token} if token else arguments)
            )
            envelope = page.envelope
            received += envelope.headers + len(page.broken)
            promised = envelope.promised or promised
            is_empty_list = envelope.texts["error"] and (not token or 0 < promised <= received)
            if not (envelope.has_list or is_empty_list):
                raise KeurError("source.no_list", url=self._client.name)
            self._report(Progress("harvesting", 0, 0, received, promised))
            is_short = is_from_start and not page.token and received < promised
            # The last page must say that it is the last, with an empty token.
            if (is_short and not envelope.texts["resumptionToken"]) or (
                page.token and page.token in seen
            ):
                raise QueryError("source.cut")
            if is_short and verb == "ListRecords":
                self._is_in_doubt = True
                self.notes.append(
                    message("source.fewer_than_estimated", count=received, estimate=promised)
                )
            yield page
            if not (token := page.token):
                return
            seen.add(token)

    def _write(self, target: Path) -> None:
        mended = []
        with replacing(target) as file:
            file.write(b"<OAI-PMH>\n")
            for name, content in self._kept.execute("SELECT id, content FROM records ORDER BY id"):
                if MENDED.encode() in content:
                    mended.append(name)
                file.write(
                    b"<metadata>%s</metadata>\n"
                    % content.replace(MENDED.encode(), "\ufffd".encode())
                )
            file.write(b"</OAI-PMH>\n")
        if mended:
            self.notes.append(message("source.control_characters", records=some(mended, 10)))

    def _sets(self) -> list[dict[str, str]]:
        return [{"set": each} for each in self._client.given.get("set", ())] or [{}]

    def _prefix(self) -> str:
        if "metadataPrefix" in self._client.given:
            return self._client.given["metadataPrefix"][0]
        said = self._client.page(verb="ListMetadataFormats").envelope.texts
        formats = zip(said["metadataPrefix"], said["metadataNamespace"], strict=False)
        fitting = [prefix for prefix, stem in formats if _RDF_FORMAT.search(f"{prefix} {stem}")]
        if len(fitting) != 1:
            raise KeurError(
                "source.which_format", url=self._client.name, formats=tuple(said["metadataPrefix"])
            )
        return fitting[0]
