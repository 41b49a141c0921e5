import os
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.servers import fuseki as fuseki_server
from tests.servers import virtuoso as virtuoso_server
from tests.support import ROOT, require

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    """Every test has its own current folder, and so its own `.keur` workspace."""
    monkeypatch.chdir(tmp_path)
    for name in list(os.environ):
        if name.startswith("KEUR_") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)


_REFERENCE = Path(
    os.environ.get("KEUR_REFERENCE") or ROOT.parent / "shared" / "reference"
).absolute()


@pytest.fixture(scope="session")
def reference():
    require(_REFERENCE.is_dir(), "the reference data; see docs/development.md")
    return _REFERENCE


@pytest.fixture(scope="session")
def fuseki(tmp_path_factory):
    require(fuseki_server.is_installed(), "Java and Fuseki (make jars)")
    with closing(fuseki_server.Fuseki(tmp_path_factory.mktemp("fuseki"))) as server:
        yield server


@pytest.fixture(scope="session")
def virtuoso(tmp_path_factory):
    require(virtuoso_server.is_installed(), "Virtuoso (virtuoso-opensource-7-bin)")
    with closing(virtuoso_server.Virtuoso(tmp_path_factory.mktemp("virtuoso"))) as server:
        yield server


@pytest.fixture(params=["fuseki", "virtuoso"])
def server(request):
    return request.getfixturevalue(request.param)
