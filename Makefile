PYTHON ?= python3
BIN := .venv/bin
# constraints.txt pins the versions that made results/. `make CONSTRAINTS= ...` takes the newest.
CONSTRAINTS ?= constraints.txt
INSTALL := -m pip install --quiet --disable-pip-version-check $(if $(CONSTRAINTS),--constraint $(CONSTRAINTS))
# The tests and the studies start many processes, each of which would otherwise compile the Python source anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help install experiments experiments-full benchmarks tune test oldest lint bench targets peers clean

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' Makefile | awk -F '|' '{ printf "  make %-17s %s\n", $$1, $$2 }'

install: .venv/.base ## Create .venv, with the spinplan command in .venv/bin

experiments: .venv/.base ## Run all studies at their short size into results/, in minutes (ARGS=--quick for a trial run)
	$(BIN)/spinplan experiments $(ARGS)

experiments-full: .venv/.base ## Run them at full size into results-full/, in about an hour; it resumes
	$(BIN)/spinplan experiments --full $(ARGS)

benchmarks: .venv/.base ## Run the public instances under DATA=folder, into results/benchmarks/
	$(BIN)/spinplan benchmarks $(if $(DATA),"$(DATA)") $(ARGS)

tune: .venv/.tune ## Tune the paper's TS/VDS into tuning/ (ARGS=plant.xlsx or ARGS=study.toml for your own plants)
	$(BIN)/spinplan tune $(ARGS)

test: .venv/.dev ## Run the tests, but for the few that are marked slow; SLOW=1 runs those too
	$(BIN)/pytest -p no:benchmark --numprocesses 2 --dist loadgroup --no-loadscope-reorder $(if $(SLOW),,-m "not slow") $(ARGS)

oldest: ## Install the package with the oldest libraries that it allows, and try its main jobs
	PYTHON=$(PYTHON) bash .ci/oldest

# mypy does not follow setuptools' package-dir, so it checks links laid out like the installed package.
lint: .venv/.dev ## Run ruff on all code, and strict mypy on the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed/spinplan
	cd build/typed/spinplan && ln -s ../../../spinplan/* ../../../experiments ../../../kernels ../../../plant ../../../search .
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p spinplan

bench: .venv/.dev ## Time the deltas and scans beside a full evaluation
	SPINPLAN_BENCH=1 $(BIN)/pytest tests/bench --benchmark-quiet $(ARGS)

targets: .venv/.dev ## Measure threads, memory, start-up, reading and the runner
	$(BIN)/python tests/bench/targets.py $(ARGS)

peers: .venv-peers/.installed ## Race LKH, PyVRP, OR-Tools and PyJobShop on DATA=folder, into results/peers/
	$(if $(DATA),,$(error name the folder of benchmark instances: make peers DATA=folder))
	.venv-peers/bin/python -m spinplan.experiments.peers "$(DATA)" $(ARGS)

clean: ## Remove the environments and build products
	rm -rf .venv .venv-peers build dist *.egg-info

.venv/.base: pyproject.toml $(CONSTRAINTS)
	$(PYTHON) -m venv .venv
	$(BIN)/python $(INSTALL) --editable .
	touch $@

.venv/.tune: .venv/.base
	$(BIN)/python $(INSTALL) --editable '.[tune]'
	touch $@

.venv/.dev: .venv/.base
	$(BIN)/python $(INSTALL) --editable '.[dev,tune,dask]'
	touch $@

.venv-peers/.installed: pyproject.toml $(CONSTRAINTS)
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python $(INSTALL) --editable '.[peers]'
	touch $@
