"""Sets up a folder with the sample, its settings and a history of real runs."""

from collections.abc import Callable
from pathlib import Path

from keur.errors import KeurError
from keur.monitor.config import read_config
from keur.monitor.running import run_dataset
from keur.runs.workspace import Workspace
from keur.sample.authority import PREFIX, write_authority
from keur.sample.catalogue import Sample
from keur.system.disk import writing_to

_DATASET, _SUPPLIER = "generated-sample", "generated-supplier"
# The supplier's second export has lost a third of its records.
_EXPORTS = {
    _SUPPLIER: [Sample(size, faultiness=2, seed=2) for size in (300, 200)],
    _DATASET: [Sample(state=state) for state in range(5)],
}
_SETTINGS = f"""\
# The settings of keur's demo. The catalogues and the authority file are generated.
[datasets.{_DATASET}]
source = "sample.ttl"
links = "{PREFIX}=authority.ttl"
duplicates = true
schedule = "0 6 * * 1"
timezone = "Europe/Amsterdam"
keep = 20

[[datasets.{_DATASET}.thresholds]]
entity = "Manifestation"
min_conforming = 85

[datasets.{_SUPPLIER}]
source = "supplier.ttl"

[[datasets.{_SUPPLIER}.thresholds]]
max_loss = 10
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
        write_authority(folder / "authority.ttl")
        waiting = [
            (config.dataset(name), sample)
            for name, samples in _EXPORTS.items()
            if name in config.datasets
            for sample in samples[len(list(workspace.complete_runs(name))) :]
        ]
        for number, (dataset, sample) in enumerate(waiting, 1):
            on_state(number, len(waiting))
            sample.write(folder / ("sample.ttl" if dataset.name == _DATASET else "supplier.ttl"))
            run_dataset(config, dataset, workspace)
    return path
