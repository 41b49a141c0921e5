PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# The tests often wait for a disk or a server, so even two cores have work for three processes.
PYTEST := $(BIN)/pytest --numprocesses 3 --dist worksteal --durations 10
# The tests use Fuseki wherever it can be fetched and run.
FUSEKI := $(shell command -v java >/dev/null && command -v mvn >/dev/null && echo jars)

.PHONY: demo test test-slow test-stores lint wheel-check jars stores fuseki benchmark

demo: .venv/installed
	$(BIN)/keur demo

test: .venv/installed-dev $(FUSEKI)
	$(PYTEST) -m "not slow"

test-slow: .venv/installed-dev $(FUSEKI)
	$(PYTEST) -m slow

test-stores: .venv/installed-dev stores
	$(PYTEST) --all-stores

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

wheel-check: .venv/installed-dev
	$(BIN)/python -m scripts.check_install

jars: .cache/fuseki/fetched

stores: jars .cache/rdf4j/fetched .cache/blazegraph/fetched .cache/virtuoso/fetched

fuseki: .venv/installed jars
	$(BIN)/python -m scripts.serve_fuseki

benchmark: .venv/installed-benchmarks jars
	$(BIN)/python -m benchmarks $(ONLY)

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	touch $@

.venv/installed-%: .venv/installed
	$(INSTALL) --editable '.[$*]'
	touch $@

.cache/virtuoso/fetched:
	if command -v micromamba >/dev/null; then \
	  micromamba create --quiet --yes --prefix $(CURDIR)/$(@D) --channel conda-forge \
	    virtuoso-opensource=7.2.16 && touch $@; \
	fi

.cache/%/fetched: tests/servers/%.pom.xml
	rm -rf $(@D)
	mvn --quiet --batch-mode --file $< dependency:copy-dependencies -DoutputDirectory="$(CURDIR)/$(@D)"
	touch $@
