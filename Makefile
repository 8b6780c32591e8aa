# Each target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check $(PIP_FLAGS)
PYTEST := $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

.PHONY: demo test test-quick lint docs benchmark

demo: .venv/has-tage
	$(BIN)/tage demo --db tage-demo/demo.duckdb

test: .venv/has-test,lint
	$(PYTEST)

test-quick: .venv/has-test,lint
	$(PYTEST) -m "not slow"

# mypy and import-linter cannot follow the package-dir mapping, so they check an installed copy.
lint: .venv/has-test,lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build
	$(INSTALL) --no-deps --target build/typed .
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p tage
	cp pyproject.toml build/typed && cd build/typed && ../../$(BIN)/lint-imports --no-cache
	rm -rf build

docs: .venv/has-docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs . site

benchmark: .venv/has-benchmark,test
	$(BIN)/python benchmarks/kernels.py
	$(BIN)/python benchmarks/compiling.py
	$(BIN)/python benchmarks/commands.py
	$(BIN)/python benchmarks/views.py
	$(BIN)/python benchmarks/skill.py
	$(BIN)/python benchmarks/reliability.py
	$(BIN)/python benchmarks/mishaps.py
	$(BIN)/python benchmarks/zones.py
	$(BIN)/python benchmarks/indices.py
	$(BIN)/python benchmarks/wells.py
	$(BIN)/python benchmarks/ungauged.py
	$(BIN)/python benchmarks/same_levels.py
	$(BIN)/python benchmarks/bulletins.py
	$(BIN)/python benchmarks/managed.py
	$(BIN)/python benchmarks/weather.py
	$(BIN)/python benchmarks/services.py
	$(BIN)/python benchmarks/companions.py
	$(BIN)/python benchmarks/update.py
	$(BIN)/python benchmarks/situation.py
	$(BIN)/python benchmarks/national.py
	$(BIN)/python benchmarks/cluster.py

.venv/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "TAGE needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/has-tage: pyproject.toml | .venv/bin/pip
	$(INSTALL) --editable .
	touch $@

.venv/has-%: pyproject.toml | .venv/bin/pip
	$(INSTALL) --editable '.[$*]'
	touch $@
