"""Sets up a folder with the sample, its settings and a history of real runs."""

from collections.abc import Callable
from pathlib import Path

from keur.errors import KeurError
from keur.monitor.config import read_config
from keur.monitor.running import run_dataset
from keur.runs.workspace import Workspace
from keur.sample.catalogue import Sample
from keur.system.disk import writing_to

STATES = 5
_DATASET = "generated-sample"
_SETTINGS = f"""\
# The settings of keur's demo. The catalogue is generated.
[datasets.{_DATASET}]
source = "sample.ttl"
schedule = "0 6 * * 1"
timezone = "Europe/Amsterdam"
keep = 20

[[datasets.{_DATASET}.thresholds]]
entity = "Manifestation"
min_conforming = 85
"""


def prepare(folder: Path, on_state: Callable[[int, int], None]) -> Path:
    """Returns the settings file. States that were checked earlier are not checked again."""
    path = folder / "keur.toml"
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        if not any(folder.iterdir()):
            path.write_text(_SETTINGS, encoding="utf-8")
        if not path.exists() or _DATASET not in (config := read_config(path)).datasets:
            raise KeurError("command.demo_folder", folder=str(folder))
        workspace = Workspace(config.workspace)
        for state in range(len(list(workspace.complete_runs(_DATASET))), STATES):
            on_state(state + 1, STATES)
            Sample(state=state).write(folder / "sample.ttl")
            run_dataset(config, config.dataset(_DATASET), workspace)
    return path
