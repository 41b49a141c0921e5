import gc
import os
from collections import Counter
from contextlib import ExitStack, closing
from functools import cache

import pytest
from hypothesis import HealthCheck, settings

from tests.servers.fuseki import Fuseki
from tests.servers.others import Blazegraph, Oxigraph, Rdf4j
from tests.servers.virtuoso import CurrentVirtuoso, Virtuoso
from tests.support import REFERENCE, require
from tests.ways import both_engines, on_engine

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# The tests start hundreds of commands, and each would compile all of keur again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# The command does the same: a run makes millions of small tuples and hardly a cycle.
gc.set_threshold(100_000)


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    """Every test has its own current folder, and so its own `.keur` workspace."""
    monkeypatch.chdir(tmp_path)
    for name in list(os.environ):
        if name.startswith("KEUR_") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)


@pytest.fixture(autouse=True)
def on_either_engine():
    """Test data is too small for sparq. So half of all tests go there whatever their size."""
    with on_engine(both_engines()[0]):
        yield


@pytest.fixture(scope="session")
def reference():
    require(REFERENCE.is_dir(), "the reference data")
    return REFERENCE


def pytest_addoption(parser):
    parser.addoption(
        "--all-stores", action="store_true", help="run every store test on every store"
    )


def pytest_terminal_summary(terminalreporter):
    """Says in one line what was skipped, and why."""
    skipped = terminalreporter.stats.get("skipped", [])
    reasons = Counter(each.longrepr[2].removeprefix("Skipped: ") for each in skipped)
    if reasons:
        listed = "; ".join(f"{count} × {reason}" for reason, count in reasons.items())
        terminalreporter.write_line(f"Skipped: {listed}. See docs/development.md.", yellow=True)


def pytest_generate_tests(metafunc):
    if "server" in metafunc.fixturenames:
        on_all = metafunc.config.getoption("--all-stores") or any(
            metafunc.definition.iter_markers("every_store")
        )
        others = (CurrentVirtuoso, Oxigraph, Rdf4j, Blazegraph) * on_all
        kinds = [Fuseki, Virtuoso, *(pytest.param(each, marks=pytest.mark.slow) for each in others)]
        metafunc.parametrize("server", kinds, ids=lambda kind: kind.__name__, indirect=True)


@pytest.fixture(scope="session")
def started(tmp_path_factory):
    """Starts each kind of store once."""
    with ExitStack() as stack:

        @cache
        def start(kind):
            if kind is CurrentVirtuoso and not kind.program.exists():
                pytest.skip("needs micromamba, and make stores")
            require(
                kind.program.exists(),
                f"{kind.__name__} (Java, Maven and make stores fetch it)"
                if kind is not Virtuoso
                else "Debian's Virtuoso",
            )
            return stack.enter_context(closing(kind(tmp_path_factory.mktemp(kind.__name__))))

        yield start


@pytest.fixture
def server(request, started):
    return started(request.param)


@pytest.fixture
def fuseki(started):
    return started(Fuseki)


@pytest.fixture
def virtuoso(started):
    return started(Virtuoso)
