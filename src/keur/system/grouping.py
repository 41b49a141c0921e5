"""Groups rows by a key, on disk once they are many, so that memory stays flat."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain, groupby, islice

import msgspec

from keur.rdf import Term
from keur.system import tuning

Row = tuple[Term, ...]


def grouped(
    rows: Iterable[tuple[str, Row]], smallest: int = 1, in_memory: int = 0
) -> Iterator[list[Row]]:
    """`in_memory` is how many rows may stay there, if not as many as usual."""
    waiting, most = iter(rows), in_memory or tuning.ROWS_IN_MEMORY
    first = list(islice(waiting, most))
    if len(first) < most:
        groups = defaultdict(list)
        for key, row in first:
            groups[key].append(row)
        yield from (group for group in groups.values() if len(group) >= smallest)
        return
    encode, decode = msgspec.msgpack.Encoder().encode, msgspec.msgpack.Decoder(Row).decode
    try:
        # SQLite keeps a database without a name in a temporary file.
        with closing(sqlite3.connect("", check_same_thread=False)) as database:
            database.execute("CREATE TABLE rows (key, row)")
            encoded = ((key, encode(row)) for key, row in chain(first, waiting))
            database.executemany("INSERT INTO rows VALUES (?, ?)", encoded)
            for _, same in groupby(
                database.execute("SELECT * FROM rows ORDER BY key"), lambda r: r[0]
            ):
                if len(group := list(same)) >= smallest:
                    yield [decode(row) for _, row in group]
    except sqlite3.OperationalError as error:
        raise OSError(str(error)) from None
