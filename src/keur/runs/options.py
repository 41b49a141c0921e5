"""The options of a check, said once for the command, Python, `keur.toml` and the form.

A new option is a field of `Job`, a row here, an argument of `keur.check`, the words `form.KEY` and
a row in `docs/commands.md`. `tests/runs/test_options.py` fails until it has all of them.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

from keur.errors import KeurError
from keur.links.authority import Authority
from keur.profiles.builtin import DEFAULT_PROFILE
from keur.runs.job import Job
from keur.runs.record_url import RecordUrl
from keur.sources.source import DEFAULT_TIMEOUT, LONGEST_TIMEOUT, Source, graph_name

Kind = Literal["text", "texts", "pairs", "switch", "count", "seconds"]


@dataclass(frozen=True)
class Option:
    key: str
    """Its name in `keur.toml` and in `keur.check`, and its field in `Job` or `Source`."""
    flag: str
    kind: Kind
    metavar: str
    help: str
    read: Callable[[str], object] = str
    """Turns one of its texts into what the field holds, or raises a `KeurError`."""
    limits: tuple[float, float] = (0, 0)
    """The lowest and the highest value of a number."""
    refuses_repeat: bool = False
    """For a text that people would expect to add up. Of any other, the last one counts."""

    @property
    def default(self) -> Any:
        return next(
            each.default for each in (*fields(Job), *fields(Source)) if each.name == self.key
        )

    def value_of(self, given: Any) -> object:
        """What the field holds for a given value."""
        if self.kind == "texts":
            return tuple(self.read(each) if isinstance(each, str) else each for each in given)
        return self.read(given) if self.kind == "text" else given


_ALL = (
    Option(
        "profile",
        "--profile",
        "texts",
        "NAME|PATH|URL",
        f"A built-in profile, tables or SHACL shapes. By default {DEFAULT_PROFILE}.",
    ),
    Option(
        "house_rules",
        "--house-rules",
        "text",
        "FILE",
        "A table of the cells in which you depart from the profile.",
        refuses_repeat=True,
    ),
    Option("graphs", "--graph", "texts", "IRI", "Read only this graph.", graph_name),
    Option(
        "by",
        "--by",
        "texts",
        "ELEMENT",
        "Split the results by an element, a path such as `a/b` or `^a/b`, `graph` or `file`.",
    ),
    Option(
        "vocabularies",
        "--vocabulary",
        "texts",
        "FILE",
        "Term lists, an element set or the classes of values.",
    ),
    Option(
        "links",
        "--links",
        "texts",
        "PREFIX[=SOURCE]",
        "Check links that start with PREFIX, in SOURCE or on the web.",
        Authority.read,
    ),
    Option(
        "record_url",
        "--record-url",
        "text",
        "TEMPLATE",
        "Where a record is edited, with {iri}, {id} or an {element}.",
        RecordUrl,
    ),
    Option("contexts", "--context", "pairs", "URL=FILE", "A local copy of a JSON-LD context."),
    Option(
        "workers",
        "--workers",
        "count",
        "N",
        "Queries at once. By default 2 on an endpoint, and one a core for files.",
        limits=(1, 32),
    ),
    Option(
        "timeout",
        "--timeout",
        "seconds",
        "SECONDS",
        f"The deadline of one query on an endpoint. By default {DEFAULT_TIMEOUT:.0f}.",
        limits=(0.1, LONGEST_TIMEOUT),
    ),
    Option(
        "duplicates",
        "--duplicates",
        "switch",
        "",
        "Warn of records that have the same name, label or other key.",
    ),
    Option("imports", "--imports", "switch", "", "Fetch what the shapes name with owl:imports."),
    Option(
        "shortcuts",
        "--no-shortcuts",
        "switch",
        "",
        "Read all of the data, and put every record to every rule. Slower, with the same findings.",
    ),
)
OPTIONS = {each.key: each for each in _ALL}
OF_THE_SOURCE = tuple(each.name for each in fields(Source) if each.name in OPTIONS)


def _is_given(value: object) -> bool:
    """An empty value leaves an option at its default. A switch that is off is not empty."""
    return bool(value) or value is False


def job_from(dataset: str | None, locations: Iterable[str], given: Mapping[str, Any]) -> Job:
    """`given` has the options by their key. By default the source names the dataset."""
    values: dict[str, Any] = {
        key: OPTIONS[key].value_of(value) for key, value in given.items() if _is_given(value)
    }
    own = {key: values.pop(key) for key in OF_THE_SOURCE if key in values}
    source = Source(tuple(locations), **own)
    return Job(dataset or source.name, source, **values)


def pairs_in(texts: Iterable[str]) -> dict[str, str]:
    """From texts such as `URL=FILE`. The first half may itself have an `=`."""
    pairs = {}
    for text in texts:
        first, mark, second = text.rpartition("=")
        if not mark:
            raise KeurError("command.bad_context", text=text)
        pairs[first] = second
    return pairs
