"""Holds a run's rows on disk while it is made, and sorts them into the stored tables."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, islice
from pathlib import Path
from typing import Any

import msgspec

from keur.checks.rules import Finding, Rule
from keur.rdf import Term
from keur.runs import manifest, sql
from keur.runs.findings import totals_of

_MEMORY = "256MB"
_TEXT = "VARCHAR"
_TABLES = {
    "found": {
        "rule": "INTEGER",
        **dict.fromkeys(["entity", "check", "element", "record", "severity", "reason"], _TEXT),
        **dict.fromkeys(["value_kind", "value", "language", "datatype"], _TEXT),
        **dict.fromkeys(["suggestion", "suggestion_kind"], _TEXT),
        "certain": "BOOLEAN",
    },
    "labels": {"entity": _TEXT, "record": _TEXT, "label": _TEXT},
    "candidates": {"entity": _TEXT, "record": _TEXT, "label": _TEXT},
    "names": {"entity": _TEXT, "record": _TEXT, "name": _TEXT},
    "traced": {"entity": _TEXT, "record": _TEXT},
}
_NO_VALUE, _NO_SUGGESTION = ("", "", "", ""), ("", "", None)


def key_of(record: Term) -> str:
    return f"_:{record.text}" if record.kind == "blank" else record.text


class Spool:
    """Any thread may `write`. The rest is for the thread that made the spool."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._numbers = count()
        self._database = sql.connect(folder / "spill", _MEMORY)
        for table, columns in _TABLES.items():
            declared = ", ".join(f'"{name}" {kind}' for name, kind in columns.items())
            self.execute(f"CREATE TABLE {table} ({declared})")

    def close(self) -> None:
        self._database.close()

    def write(self, rows: Iterable[Sequence[object]]) -> Path | None:
        """Put rows in a file, which counts only once it is given to `take`."""
        path = self._folder / f"{next(self._numbers)}.jsonl"
        encoder, waiting = msgspec.json.Encoder(), iter(rows)
        with path.open("wb") as file:
            while batch := list(islice(waiting, 5000)):
                file.write(encoder.encode_lines(batch))
            return path if file.tell() else None

    def write_findings(self, index: int, rule: Rule, findings: Iterable[Finding]) -> Path | None:
        start = (index, rule.entity, rule.check)
        return self.write(
            (*start, element or rule.element, key_of(record), severity, reason)
            + (value or _NO_VALUE)
            + (suggestion or _NO_SUGGESTION)
            for record, value, (severity, reason, suggestion, element) in findings
        )

    def take(self, table: str, files: Iterable[Path | None]) -> None:
        if listed := ", ".join(sql.file(path) for path in files if path):
            cells = (f"cells[{at}]::{kind}" for at, kind in enumerate(_TABLES[table].values(), 1))
            self.execute(f"""
                INSERT INTO {table} SELECT {", ".join(cells)}
                FROM read_json([{listed}], format = 'newline_delimited', records = false,
                    columns = {{cells: 'VARCHAR[]'}}, hive_partitioning = false)""")

    def ask(self, query: str) -> Iterator[tuple[Any, ...]]:
        return sql.rows(self._database, query)

    def execute(self, statement: str) -> None:
        sql.execute(self._database, statement)

    def save(self, draft: Path, rules: Sequence[Rule]) -> manifest.Totals:
        maxima = [
            f"WHEN {at} THEN {r.maximum}" for at, r in enumerate(rules) if r.maximum is not None
        ]
        maximum = f"CASE rule {' '.join(maxima)} END" if maxima else "NULL"
        shown = "if(value_kind = 'blank', '[]', value)"
        marked = f"""{shown} || if(language != '', '@' || language, '')
            || if(datatype != '', '^^' || datatype, '')"""
        findings = f"""
            WITH merged AS (
                SELECT DISTINCT * FROM found WHERE {maximum} IS NULL
                UNION ALL
                SELECT rule, entity, "check", element, record, severity, reason, 'list',
                    array_to_string(list_sort(
                        if(count(DISTINCT value) = count(*), list({shown}), list({marked}))
                    ), ' | '), '', '', '', '', NULL
                FROM (SELECT DISTINCT * FROM found WHERE {maximum} IS NOT NULL)
                GROUP BY rule, entity, "check", element, record, severity, reason
                HAVING count(*) > {maximum}
            )
            SELECT rule, entity, coalesce(name, record) AS record,
                coalesce(label, '') AS record_label, element, "check", severity,
                {shown} AS value, value_kind, language, datatype, reason,
                suggestion, suggestion_kind, certain
            FROM merged
            LEFT JOIN labels USING (entity, record) LEFT JOIN names USING (entity, record)
            ORDER BY 1, 3, 5, 8, 9, 10, 11, 12"""
        self._copy(findings, draft / manifest.FINDINGS)
        self._copy("SELECT DISTINCT * FROM traced", draft / manifest.TRACED)
        return totals_of(sql.parquet(draft / manifest.FINDINGS), self.ask)

    def _copy(self, query: str, path: Path) -> None:
        options = "FORMAT parquet, COMPRESSION zstd, ROW_GROUP_SIZE 30000"
        self.execute(f"COPY ({query}) TO {sql.text(str(path.absolute()))} ({options})")
