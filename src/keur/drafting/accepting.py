"""Takes out of a draft whatever keur itself would refuse, since odd data makes odd cells."""

from collections.abc import Sequence
from pathlib import Path

from keur.drafting.table import Row, as_csv
from keur.messages import Message, distinct, message, some
from keur.profiles.reading import read_profile

_GIVEN_UP_FIRST = (("valueDataType",), ("valueShape",), ("valueConstraint", "valueConstraintType"))
_FIRST_ROW = 2


def accepted(rows: Sequence[Row], scratch: Path) -> tuple[list[Row], list[Message]]:
    """A row that is refused loses its rules on values one by one, and at last goes itself."""
    left_out: list[str] = []
    while faults := _faults(rows, scratch / "draft.csv"):
        left_out += faults.values()
        reduced = (_reduced(row) if index in faults else row for index, row in enumerate(rows))
        rows = list(filter(None, reduced))
    names = some(distinct(left_out))
    return list(rows), [message("draft.not_accepted", terms=names)] if left_out else []


def _faults(rows: Sequence[Row], path: Path) -> dict[int, str]:
    """By the position of its row, the text that each is about."""
    with path.open("wb") as file:
        as_csv(rows, file, ",")
    found = {}
    for each in read_profile(path).problems:
        if each.level in ("error", "unenforced") and each.place:
            named, index = each.message.parameters, int(each.place) - _FIRST_ROW
            about = named.get("text") or named.get("element") or named.get("shape")
            found[index] = str(about or rows[index]["shapeID"])
    return found


def _reduced(row: Row) -> Row:
    for columns in _GIVEN_UP_FIRST:
        if row.get(columns[0]):
            return {column: cell for column, cell in row.items() if column not in columns}
    return {}
