"""The tables in a Markdown file, written as HTML or with pipes."""

import html
import re
from collections.abc import Iterator

_HTML_ROW = re.compile(r"<tr\b.*?(?=<tr\b|</table|\Z)", re.DOTALL | re.IGNORECASE)
_HTML_CELL = re.compile(r"<t[dh]\b([^>]*)>(.*?)(?=</t[dhr]>|<t[dh]\b|\Z)", re.DOTALL | re.I)
_FOOTNOTE = re.compile(r"^\[\^(\w+)\]:(.*)$", re.MULTILINE)
LINK = re.compile(r"\[([^\[\]]*)\]\(([^()\s]*)\)")


def table_rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's line and cells. A footnote mark is replaced by the links in its note."""
    notes = {
        mark: " ".join(link[0] for link in LINK.finditer(note))
        for mark, note in _FOOTNOTE.findall(text)
    }
    text = re.sub(r"<!--.*?-->", lambda note: "\n" * note[0].count("\n"), text, flags=re.DOTALL)
    for line, cells in sorted([*_html_rows(text), *_pipe_rows(text)]):
        resolved = (
            re.sub(r"\[\^(\w+) ?\]", lambda mark: notes.get(mark[1], ""), cell) for cell in cells
        )
        yield line, [html.unescape(re.sub(r"<br\s*/?>", " ", cell)).strip() for cell in resolved]


def plain(cell: str) -> str:
    return " ".join(re.sub(r"[*`]", "", LINK.sub(r"\1", cell)).split())


def _html_rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for row in _HTML_ROW.finditer(text):
        cells = []
        for attributes, content in _HTML_CELL.findall(row[0]):
            span = re.search(r"colspan\W+(\d\d?)", attributes)
            cells += [content] + [""] * (int(span[1]) - 1 if span else 0)
        yield text.count("\n", 0, row.start()) + 1, cells


def _pipe_rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.split("\n"), start=1):
        if line.lstrip().startswith("|") and not re.fullmatch(r"[\s|:-]*", line):
            yield number, re.split(r"(?<!\\)\|", line.strip())[1:]
