"""Writes CSV that a spreadsheet opens as UTF-8, with no cell that it would run as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import BinaryIO

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
# With another separator, a spreadsheet starts a new cell or row inside this one.
_FORMULA = re.compile(
    rf"""(?:^|(?<=[,;\t\r\n]))(?=[\s"]*[{re.escape("".join(_FORMULA_STARTS))}])|^(?=[\t\r])"""
)
_MAY_BE_FORMULA = re.compile(
    rf"""[\0,;\t\r\n][\s"]*[{re.escape("".join(_FORMULA_STARTS))}]|\0[\t\r]"""
)
_GUARD = re.compile(rf"""(?:^|(?<=[,;\t\r\n]))'(?=[\s"]*[{re.escape("".join(_FORMULA_STARTS))}])""")


def write_csv(
    file: BinaryIO, columns: Sequence[str], rows: Iterable[Sequence[str]], separator: str
) -> None:
    # Without a byte-order mark, Excel does not read UTF-8.
    file.write("\N{BYTE ORDER MARK}".encode())
    waiting = chain([columns], rows)
    while batch := list(islice(waiting, 5000)):
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows(map(_as_text, batch))
        file.write(text.getvalue().encode(errors="replace"))


def _as_text(row: Sequence[str]) -> Sequence[str]:
    """An apostrophe keeps a spreadsheet from running a cell as a formula."""
    is_risky = _MAY_BE_FORMULA.search("\0" + "\0".join(row))
    return [_FORMULA.sub("'", cell) for cell in row] if is_risky else row


def unguarded(cell: str) -> str:
    """A cell that `write_csv` wrote, without the apostrophes that it added."""
    return _GUARD.sub("", cell)
