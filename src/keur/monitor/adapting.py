"""Changes to a dataset's house rules from the dashboard: checked first, and the old table kept."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from keur.errors import KeurError
from keur.files.safe_csv import write_csv
from keur.files.text import read_small
from keur.messages import Message
from keur.monitor import editing
from keur.monitor.config import Config, Dataset, read_config
from keur.monitor.verifying import require_fitting
from keur.profiles.house.writing import FIRST_HEADINGS, Edit, edited
from keur.profiles.model import Profile
from keur.profiles.outline import HouseRule
from keur.runs.job import Job
from keur.runs.workspace import Workspace
from keur.system.disk import replacing, temporary_folder, writing_to


class Proposal(NamedTuple):
    job: Job
    table: bytes
    profile: Profile
    rules_before: tuple[HouseRule, ...]


class Saved(NamedTuple):
    config: Config
    job: Job
    earlier: Path | None
    """Where the table is kept as it was."""


def dataset_of(config: Config, workspace: Workspace, name: str) -> Dataset:
    """A dataset that is not in the settings is what its last run was."""
    return config.datasets.get(name) or Dataset(workspace.run(name).manifest.job, None, None, ())


def proposed(
    dataset: Dataset, workspace: Workspace, edits: Sequence[Edit], separator: str = ","
) -> Proposal:
    """The house rules with these edits, if the dataset can be checked with them."""
    with temporary_folder() as scratch:
        job = dataset.job
        if "://" in job.house_rules:
            raise KeurError("house.on_the_web")
        if job.house_rules:
            rules = job.load_profile(workspace.imports).house_rules
        else:
            job, rules = replace(job, house_rules=str(scratch / "house-rules.csv")), ()
            with replacing(Path(job.house_rules)) as file:
                write_csv(file, FIRST_HEADINGS, [], separator)
        table = edited(Path(job.house_rules), rules, edits)
        with replacing(stand_in := scratch / "new" / Path(job.house_rules).name) as file:
            file.write(table)
        try:
            profile = job.load_profile(workspace.imports, stand_in)
        except KeurError as error:
            raise _without_places(error) from None
    return Proposal(job, table, require_fitting(dataset, profile), rules)


def save(
    config: Config,
    workspace: Workspace,
    name: str,
    edits: Sequence[Edit],
    seen: Sequence[HouseRule],
    separator: str,
) -> Saved:
    """The rules must still be as the editor has `seen` them, and as any trial had them."""
    with _one_at_a_time(workspace):
        config = read_config(config.path) if config.path.exists() else config
        dataset = dataset_of(config, workspace, name)
        (_, table, _, rules), earlier = proposed(dataset, workspace, edits, separator), None
        if list(map(_meaning, rules)) != list(map(_meaning, seen)):
            raise KeurError("house.changed_meanwhile")
        if dataset.job.house_rules:
            path = Path(dataset.job.house_rules)
            moment = datetime.now(UTC).strftime("%Y%m%d-%H%M%S")
            earlier = _unused(workspace.house_rules / "earlier" / f"{moment}-{path.name}")
            with replacing(earlier) as file:
                file.write(read_small(path))
        else:
            path = _unused(workspace.house_rules / f"{workspace.folder_of(name).name}.csv")
        with replacing(path) as file:
            file.write(table)
        if name in config.datasets and not dataset.job.house_rules:
            place = ("datasets", name)
            settings = editing.settings_at(config, place)
            wanted = settings | {"house_rules": _as_setting(path, config)}
            config = editing.save(config.path, workspace, place, settings, wanted)
    return Saved(config, replace(dataset.job, house_rules=str(path.absolute())), earlier)


def unused_table(dataset: Dataset, workspace: Workspace) -> Path | None:
    """One that was saved here for the dataset, if its job has no house rules."""
    path = workspace.house_rules / f"{workspace.folder_of(dataset.name).name}.csv"
    return path if path.is_file() and not dataset.job.house_rules else None


def _without_places(error: KeurError) -> KeurError:
    """The table was sound before the edits, and their rows are not there yet to be looked up."""
    listed = error.message.parameters.get("problems")
    if not isinstance(listed, tuple):
        return error
    placed = (each for each in listed if isinstance(each, Message))
    bare = (each.parameters.get("problem", each) for each in placed)
    return KeurError.of([each for each in bare if isinstance(each, Message)])


def _meaning(rule: HouseRule) -> object:
    return rule.entity, rule.element, rule.cells, rule.note


@contextmanager
def _one_at_a_time(workspace: Workspace) -> Iterator[None]:
    with writing_to(workspace.path), FileLock(workspace.path / "house-rules.lock"):
        yield


def _unused(path: Path) -> Path:
    others = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(each for each in others if not each.exists()) if path.exists() else path


def _as_setting(path: Path, config: Config) -> str:
    """Relative where it can be, so that the folder can be moved."""
    path, folder = path.resolve(), config.path.parent.resolve()
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()
