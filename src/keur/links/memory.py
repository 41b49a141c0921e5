"""Keeps what the web answered about each link, so that it is asked again only after some weeks."""

import sqlite3
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import msgspec

from keur.errors import KeurError, reason
from keur.links.authority import Answer

KEPT_SECONDS = 21 * 24 * 3600
_SPREAD_SECONDS = 7 * 24 * 3600
"""Links that were first asked on one day should not all fall due on one day."""
# Those read no marks, and kept what a site answered while it was down.
_DISTRUST_EARLIER_RELEASES = """
    DELETE FROM answers WHERE CAST(answer AS TEXT) LIKE '["dead"%';
    UPDATE answers SET asked = 0;
    PRAGMA user_version = 1;"""


class LinkMemory:
    """Any thread may use it. Each answer is saved at once, so an interruption loses nothing."""

    def __init__(self, file: Path, prefix: str) -> None:
        self._file, self._prefix, self._lock = file, prefix, threading.Lock()
        with self._using():
            self._database = sqlite3.connect(
                file, timeout=60, isolation_level=None, check_same_thread=False
            )
            self._database.execute(
                """CREATE TABLE IF NOT EXISTS answers (
                    prefix TEXT, link TEXT, answer BLOB, asked REAL, PRIMARY KEY (prefix, link))"""
            )
            if self._database.execute("PRAGMA user_version").fetchone()[0] < 1:
                self._database.executescript(_DISTRUST_EARLIER_RELEASES)

    def last(self, link: str) -> tuple[Answer | None, bool]:
        """The last known answer, and whether it is time to ask again."""
        with self._using():
            query = "SELECT answer, asked FROM answers WHERE prefix = ? AND link = ?"
            row = self._database.execute(query, [self._prefix, link]).fetchone()
        if row is None:
            return None, True
        lasts = KEPT_SECONDS + zlib.crc32(link.encode()) % _SPREAD_SECONDS
        return msgspec.json.decode(row[0], type=Answer), time.time() > row[1] + lasts

    def latest(self, host: str, like: Answer, count: int) -> list[str]:
        """The last links on this host with an answer of this state, and of its reason if any."""
        query = """SELECT link FROM answers WHERE prefix = ? AND instr(lower(link), ?)
            AND instr(CAST(answer AS TEXT), ?) = 1 ORDER BY asked DESC LIMIT ?"""
        start = f'["{like.state}"' + f',"{like.reason}"' * bool(like.reason)
        with self._using():
            rows = self._database.execute(query, [self._prefix, host, start, count])
            return [link for (link,) in rows]

    def keep(self, link: str, answer: Answer) -> None:
        with self._using():
            row = [self._prefix, link, msgspec.json.encode(answer), time.time()]
            self._database.execute("REPLACE INTO answers VALUES (?, ?, ?, ?)", row)

    def close(self) -> None:
        with self._lock:
            self._database.close()

    @contextmanager
    def _using(self) -> Iterator[None]:
        try:
            with self._lock:
                yield
        except sqlite3.Error as error:
            raise KeurError("file.unwritable", file=str(self._file), cause=reason(error)) from None
