"""The Python interface. It imports late, so that `import keur` stays quick."""

from collections.abc import Iterable, Mapping, Sequence
from math import inf
from numbers import Integral, Real
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

from keur.errors import KeurError

if TYPE_CHECKING:
    from pandas import DataFrame

    from keur.runs.stored import StoredRun

Location = str | PathLike[str]


class Run:
    """The result of `check`."""

    def __init__(self, stored: "StoredRun", language: str) -> None:
        from keur.exports import house_rules
        from keur.exports.summary import coverage
        from keur.runs.wording import Wording

        self._stored = stored
        self._wording = Wording(stored.profile, language)
        self.id: str = stored.id
        self.dataset: str = stored.manifest.dataset
        self.status: str = stored.status
        """`complete`, `incomplete`, `empty` or `sample`."""
        self.conforms: bool = stored.exit_status == 0
        """True only if the run is complete and has no violation."""
        self.problems: list[str] = [each.text(language) for each in stored.problems]
        """Why there is no verdict."""
        self.notes: list[str] = [each.text(language) for each in stored.manifest.notes]
        self.coverage: list[str] = coverage(stored, self._wording)
        """What the verdict does not cover."""
        self.house_rules: list[str] = house_rules.sentences(stored, self._wording)
        """Where the rules departed from the profile."""

    def __repr__(self) -> str:
        return f"<keur.Run {self.dataset} {self.id}: {self.status}>"

    @property
    def findings(self) -> "DataFrame":
        """One row per finding, with the columns of the CSV."""
        from pandas import DataFrame

        from keur.exports.tables import finding_columns, finding_rows

        rows = finding_rows(self._stored, self._wording)
        return DataFrame(rows, columns=finding_columns(self._stored))

    @property
    def entities(self) -> "DataFrame":
        """`entity`, `records` and `conforming`. A quick look adds `sampled` and `estimate`."""
        from pandas import DataFrame

        from keur.exports.as_data import entities

        return DataFrame({"entity": name, **row} for name, row in entities(self._stored).items())

    @property
    def completeness(self) -> "DataFrame":
        """`entity`, `element`, `element_label`, `obligation`, `present` and `records`."""
        from pandas import DataFrame

        from keur.exports.as_data import completeness

        return DataFrame(completeness(self._stored, self._wording))

    @property
    def rules(self) -> "DataFrame":
        """`id`, `entity`, `element`, `check`, `outcome`, `findings` and `cause`."""
        from pandas import DataFrame

        from keur.exports.as_data import rules

        return DataFrame(rules(self._stored, self._wording))


def check(
    source: Location | Sequence[Location],
    profile: Location | Sequence[Location] | None = None,
    *,
    dataset: str | None = None,
    graphs: Sequence[str] = (),
    workspace: Location | None = None,
    vocabularies: Sequence[Location] = (),
    contexts: Mapping[str, Location] | None = None,
    workers: int | None = None,
    timeout: float | None = None,
    language: str = "en",
    by: Sequence[str] = (),
    imports: bool = False,
    links: Sequence[str] | Mapping[str, Location | None] = (),
    record_url: str | None = None,
    shortcuts: bool = True,
    house_rules: Location | None = None,
    duplicates: bool = False,
    sample: int | None = None,
) -> Run:
    """Check files, folders or one address, and store the run, as `keur check` does.

    Raises `KeurError` for bad input or a source out of reach.
    """
    arguments = locals()

    from keur.engine.launch import execute_when_free
    from keur.messages import require_language
    from keur.monitor.locate import find_workspace
    from keur.runs.margins import MOST_SAMPLED
    from keur.runs.options import OPTIONS, job_from

    require_language(language)
    given = {key: _plain(key, arguments[key], each.kind) for key, each in OPTIONS.items()}
    name, locations = _plain("dataset", dataset, "text"), _texts("source", source)
    job = job_from(name, locations, given)
    place = find_workspace(Path(workspace) if workspace else None)
    if sample is not None and not (isinstance(sample, Integral) and 0 < sample <= MOST_SAMPLED):
        raise KeurError("command.bad_argument", name="sample")
    return Run(execute_when_free(job, place, sample=int(sample or 0)), language)


def _plain(key: str, value: Any, kind: str) -> Any:
    """An argument as `job_from` takes it. A run stores it, so one of another type is refused."""
    if value is None or (not value and kind != "switch"):
        return None
    if isinstance(value, Mapping) and key == "links":
        from keur.links.authority import Authority

        return [Authority(prefix, fspath(source or "")) for prefix, source in value.items()]
    match kind, value:
        case "texts", _:
            return _texts(key, value)
        case "text", str():
            return value
        case "text", PathLike() if key == "house_rules":
            return fspath(value)
        case "pairs", Mapping():
            return dict(
                zip(_texts(key, list(value)), _texts(key, list(value.values())), strict=True)
            )
        case "switch", _ if value in (True, False):
            return bool(value)
        case "count", Integral():
            return max(int(value), 1)
        case "seconds", Real() if 0 < float(value) < inf:
            return float(value)
    raise KeurError("command.bad_argument", name=key)


def _texts(key: str, given: Any) -> tuple[str, ...]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(each, str | PathLike) and fspath(each) for each in values):
        raise KeurError("command.bad_argument", name=key)
    return tuple(map(fspath, values))
