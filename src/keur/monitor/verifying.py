"""All that can be known about a dataset's settings short of a run."""

from keur.engine.launch import fitted
from keur.messages import Message
from keur.monitor.config import Dataset
from keur.profiles.model import Profile
from keur.runs.workspace import Workspace
from keur.sources.probing import probe


def usable_profile(dataset: Dataset, workspace: Workspace) -> Profile:
    """The dataset's profile, if it has all that the settings name."""
    return require_fitting(dataset, dataset.job.load_profile(workspace.imports))


def require_fitting(dataset: Dataset, profile: Profile) -> Profile:
    outline = profile.outline()
    for threshold in dataset.thresholds:
        threshold.scope(outline)
    fitted(dataset.job, profile)
    return profile


def verify(dataset: Dataset, workspace: Workspace) -> Message:
    """Says what the source is, or raises a `KeurError` for whatever a run would stumble over."""
    usable_profile(dataset, workspace)
    source = dataset.job.source
    with workspace.scratch() as scratch:
        told = probe(source, scratch)
    for location in dict.fromkeys(each.source for each in dataset.job.links if each.source):
        with workspace.scratch() as scratch:
            probe(source.beside(location), scratch)
    return told
