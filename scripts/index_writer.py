"""Writes an `index.json`: one term to a line, defaults left out, namespaces abbreviated."""

import dataclasses
import json
from pathlib import Path
from typing import Any

from keur.profiles.builtin import Index
from keur.rdf import abbreviate


def write_index(index: Index, path: Path) -> None:
    def plain(value: Any) -> Any:
        if dataclasses.is_dataclass(value):
            return {name: plain(part) for name, part in vars(value).items() if part}
        if isinstance(value, tuple):
            return [plain(part) for part in value]
        if isinstance(value, str) and (short := abbreviate(value, index.prefixes)) != value:
            return "~" + short
        return value

    text = json.dumps(plain(index), ensure_ascii=False, separators=(",", ":"))
    for start in ('{"iri":', '{"labels":', '{"name":', '"prefixes":', '"stems":', '"term_lists":'):
        text = text.replace(start, "\n" + start)
    path.write_text(text + "\n", encoding="utf-8")
