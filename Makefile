# Each target sets up what it needs, in .venv.
PYTHON ?= python3
BIN := .venv/bin
SOURCE := p4interp targets stf

.PHONY: demo test suites lint benchmark system-packages clean

demo: .venv/installed
	$(BIN)/p4interp test examples/router
	$(BIN)/p4interp replay examples/router/router.p4 --entries examples/router/routes.yaml \
		-i 1@pcaps/router.pcap --out build/demo --trace 3

test: lint system-packages
	$(BIN)/pytest -q -n 2 --dist worksteal

suites:
	$(PYTHON) tests/get_suites.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict $(SOURCE)
	$(BIN)/lint-imports

benchmark: .venv/installed-dev system-packages
	for script in benchmarks/[a-z]*.py; do echo "== $$script"; $(BIN)/python $$script || exit; done

system-packages:
	tests/install-system-packages

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q $(SOURCE)
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	@echo "Installing p4interp into .venv, with the test tools that pyproject.toml lists under 'dev'"
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	$(BIN)/python -m compileall -q $(SOURCE)
	touch $@ .venv/installed

clean:
	rm -rf .venv build dist out *.egg-info
