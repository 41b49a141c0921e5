"""Holds a run's rows on disk while it is made, and sorts them into the stored tables."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, islice
from operator import itemgetter
from pathlib import Path
from typing import Any, Self, TypeVar

import duckdb
import msgspec

from keur.constraints.base import Graph
from keur.constraints.results import FocusResult, ValidationResult
from keur.messages import message
from keur.profiles.model import Rule
from keur.rdf import Term
from keur.runs import manifest, sql
from keur.runs.findings import FOUND, ORDER, SQL_TYPES, Finding, totals_of

# One thread takes less memory on a usual run, though more on one with a million findings.
_FIRST_MEGABYTES, _MOST_MEGABYTES, _THREADS = 64, 8192, 1
Result = TypeVar("Result")
_TEXT = "VARCHAR"
_OF_THE_RECORD = ("record_label", "owner", "way", "record_url", "own_name")
"""These columns of a finding are worked out later, once for each record."""
_FOUND = {name: kind for name, kind in SQL_TYPES.items() if name not in _OF_THE_RECORD}
_TABLES = {
    "found": _FOUND,
    "labels": {"entity": _TEXT, "record": _TEXT, "record_label": _TEXT},
    "candidates": {"entity": _TEXT, "record": _TEXT, "record_label": _TEXT},
    "names": dict.fromkeys(["entity", "record", "name", "owner", "way", "description"], _TEXT),
    "members": {
        **dict.fromkeys(["entity", "element", "value", "record", "term"], _TEXT),
        "counted": "BIGINT",
    },
    "sources": dict.fromkeys(["element", "record", "value"], _TEXT),
    "links": dict.fromkeys(["element", "record", "target"], _TEXT),
    "urls": {"entity": _TEXT, "record": _TEXT, "record_url": _TEXT},
    "traced": {"entity": _TEXT, "record": _TEXT},
}
_spare: list[sql.Connection] = []
"""An empty database from the last small run. Connecting anew takes a quarter of such a run."""
_NO_VALUE, _NO_SUGGESTION = ("", "", "", ""), ("", "", None, "", "")
_as_found = itemgetter(*map(Finding._fields.index, _FOUND))


def key_of(record: Term) -> str:
    """A record as a run names it. A text is a record only where a shape targets values."""
    if record.kind != "literal":
        return f"_:{record.text}" if record.kind == "blank" else record.text
    if record.language:
        return f'"{record.text}"@{record.language}'
    return f'"{record.text}"^^<{record.datatype}>' if record.datatype else f'"{record.text}"'


def _shown(result: ValidationResult, graph: Graph) -> tuple[str, ...]:
    """The kind, text, language and datatype of a result's value, as a reader should see it."""
    value = result.value
    if result.listing:
        return "list", result.listing, "", ""
    if value and value.kind == "blank":
        return "blank", graph.shown(value), "", ""
    if value and value.kind == "iri" and (written := graph.as_written(value.text)) is not None:
        return "relative", written or "<>", "", ""
    return value or _NO_VALUE


def _detail(result: ValidationResult) -> str:
    detail = result.detail
    if result.found:
        detail = message(FOUND, found=result.found, detail=detail or "")
    return msgspec.json.encode(detail).decode() if detail else ""


class StagingArea:
    """Any thread may `write` and ask. The rest is for the thread that made the staging area."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._numbers = count()
        self._megabytes = _FIRST_MEGABYTES
        self._spill = folder / "spill"
        try:
            self._database = _spare.pop()
            self.execute(f"SET temp_directory = {sql.text(str(self._spill))}")
            self.execute(f"SET memory_limit = '{self._megabytes}MB'")
        except IndexError:
            self._database = sql.connect(self._spill, f"{self._megabytes}MB", _THREADS)
        for table, columns in _TABLES.items():
            declared = ", ".join(f'"{name}" {kind}' for name, kind in columns.items())
            self.execute(f"CREATE TABLE {table} ({declared})")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        """After a failure, other threads may still be asking. And a spill folder cannot change."""
        if failure or _spare or self._megabytes > _FIRST_MEGABYTES or self._spill.exists():
            self._database.close()
            return
        names = self._database.execute("SHOW TABLES").fetchall()
        self.execute("".join(f"DROP TABLE {name};" for (name,) in names))
        _spare.append(self._database)

    def write(self, rows: Iterable[Sequence[object]]) -> Path | None:
        """Put rows in a file, which counts only once it is given to `take`."""
        encoder, waiting = msgspec.json.Encoder(), iter(rows)
        # Most rules find nothing, and a file for each would be a tenth of a small run.
        if not (batch := list(islice(waiting, 5000))):
            return None
        path = self._folder / f"{next(self._numbers)}.jsonl"
        with path.open("wb") as file:
            while batch:
                file.write(encoder.encode_lines(batch))
                batch = list(islice(waiting, 5000))
        return path

    def write_findings(
        self, index: int, entity: str, rule: Rule, found: Iterable[FocusResult], graph: Graph
    ) -> Path | None:
        def finding(record: Term, result: ValidationResult) -> Finding:
            kind, text, language, datatype = _shown(result, graph)
            exact = ""
            if record.kind != "iri" or result.focus or kind in ("blank", "relative"):
                exact = msgspec.json.encode((result.focus or record, result.value)).decode()
            new, new_kind, certain, new_datatype, new_language = result.suggestion or _NO_SUGGESTION
            return Finding(
                rule=index,
                entity=entity,
                record=key_of(record),
                element=result.element or rule.element,
                check=rule.check,
                severity="warning" if rule.text_only_warns and kind == "literal" else rule.severity,
                value=text,
                value_kind=kind,
                language=language,
                datatype=datatype,
                reason=result.reason,
                suggestion=new,
                suggestion_kind=new_kind,
                certain=certain,
                suggestion_datatype=new_datatype,
                suggestion_language=new_language,
                detail=_detail(result),
                exact=exact,
                record_label="",
                owner="",
                way="",
                record_url="",
                own_name="",
            )

        return self.write(_as_found(finding(*each)) for each in found)

    def take(self, table: str, files: Iterable[Path | None]) -> None:
        if listed := ", ".join(sql.file(path) for path in files if path):
            cells = (
                f"cells[{index}]::{kind}" for index, kind in enumerate(_TABLES[table].values(), 1)
            )
            self.execute(f"""
                INSERT INTO {table} SELECT {", ".join(cells)}
                FROM read_json([{listed}], format = 'newline_delimited', records = false,
                    columns = {{cells: 'VARCHAR[]'}}, hive_partitioning = false)""")

    def query_rows(self, query: str) -> Iterator[tuple[Any, ...]]:
        return sql.rows(self._database, query)

    def execute(self, statement: str) -> None:
        self.with_room(lambda: sql.execute(self._database, statement))

    def offenders(self, entity: str) -> Iterator[str]:
        """The entity's records that have a finding."""
        query = f"SELECT DISTINCT record FROM found WHERE entity = {sql.text(entity)} ORDER BY ALL"
        return (record for (record,) in self.query_rows(query))

    def save(self, draft: Path) -> manifest.Totals:
        # A blank node with findings in several entities goes by its name in the first of them.
        self.execute("""
            CREATE OR REPLACE TABLE first_names AS SELECT record, arg_min(name, rule) AS first_name
            FROM found JOIN names USING (entity, record) GROUP BY record""")
        filled = {name: f"coalesce({name}, '')" for name in _OF_THE_RECORD} | {
            "record": "coalesce(first_name, record)",
            "own_name": "coalesce(nullif(name, first_name), '')",
            "record_label": "coalesce(nullif(description, ''), record_label, '')",
        }
        columns = (
            f'{filled[name]} AS "{name}"' if name in filled else f'"{name}"' for name in SQL_TYPES
        )
        findings = f"""
            FROM (
                SELECT {", ".join(columns)} FROM (SELECT DISTINCT * FROM found)
                LEFT JOIN labels USING (entity, record) LEFT JOIN names USING (entity, record)
                LEFT JOIN urls USING (entity, record) LEFT JOIN first_names USING (record)
            )
            ORDER BY {ORDER}"""
        self.copy(findings, draft / manifest.FINDINGS)
        self.copy("SELECT DISTINCT * FROM traced", draft / manifest.TRACED)
        stored = sql.parquet(draft / manifest.FINDINGS)
        return self.with_room(lambda: totals_of(stored, self.query_rows))

    def with_room(self, work: Callable[[], Result]) -> Result:
        """DuckDB spills to disk, but to sort millions of rows it still needs more memory."""
        while True:
            try:
                return work()
            except duckdb.OutOfMemoryException:
                if self._megabytes >= _MOST_MEGABYTES:
                    raise
                self._megabytes *= 2
                sql.execute(self._database, f"SET memory_limit = '{self._megabytes}MB'")

    def copy(self, query: str, path: Path) -> None:
        options = "FORMAT parquet, COMPRESSION zstd, ROW_GROUP_SIZE 30000"
        self.execute(f"COPY ({query}) TO {sql.text(str(path.absolute()))} ({options})")
