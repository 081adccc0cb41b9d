PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
WALLS := tests/walls/browser
# The services cannot run a Python from somebody's home folder, which python3 may well be.
SYSTEM_PYTHON := $(if $(filter file,$(origin PYTHON)),/usr/bin/python3,$(PYTHON))

.PHONY: help demo test bytecode test-install test-walls bench soak lint words fuzz servers install uninstall bundle dashboards pins clean

help:
	@echo "make demo            a fictional district through the real daemon; needs only Python"
	@echo "make test            linters and all tests; installs what is missing"
	@echo "make test-install    as root: install and upgrade under systemd, in a throw-away machine"
	@echo "make test-walls      draw /wall and Grafana in Chromium; installs 700 MB from npm"
	@echo "make lint            ruff, mypy, the import layers, the catalogue, Biome and tsc"
	@echo "make words           add new texts to the German catalogue, and drop unused ones"
	@echo "make soak            1,000 faults against the daemon and real servers, in about 15 minutes"
	@echo "make bench           measure beside a Node-RED flow; ARGS=--help names the parts"
	@echo "make fuzz            the parsers under atheris, three minutes each"
	@echo "sudo make install    install the services, or upgrade them"
	@echo "sudo make uninstall  remove them; settings and data stay"
	@echo "make bundle          an archive that installs on a server with no internet"
	@echo "make dashboards      build Grafana's JSON anew"
	@echo "make pins            write constraints.txt anew, with the newest versions that fit"

demo: $(VENV)/has-demo
	@exec $(BIN)/siren-gateway demo $(ARGS)

# More workers than cores, as many tests wait for a server.
test: $(VENV)/has-dev node_modules/.installed servers
	@$(MAKE) --no-print-directory --jobs=2 lint bytecode
	$(BIN)/pytest -n 6 --dist worksteal $(ARGS)

# Compiles once what each daemon and each worker would, even where Python is told not to cache.
# A test that cannot be collected is reported by the run itself.
bytecode: $(VENV)/has-dev
	@$(BIN)/python -m compileall -q gateway
	@PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --collect-only >/dev/null || true

test-install: $(VENV)/has-dev servers
	$(BIN)/python -m tests.install $(ARGS)

test-walls: $(VENV)/has-dev servers $(WALLS)/node_modules/.installed
	$(BIN)/pytest tests/walls $(ARGS)

soak: $(VENV)/has-dev servers
	$(BIN)/python -m tests.soak $(ARGS)

lint: $(VENV)/has-dev node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports
	$(BIN)/python scripts/words.py --check
	node_modules/.bin/biome check --error-on-warnings
	node scripts/check-types.mjs

words: $(VENV)/has-dev
	$(BIN)/python scripts/words.py

fuzz: $(VENV)/has-fuzz
	$(BIN)/python -m tests.fuzz $(ARGS)

bench: $(VENV)/has-dev servers
	@$(BIN)/python -m benchmarks $(ARGS)

servers:
	@scripts/install-test-servers

install:
	@PYTHON=$(SYSTEM_PYTHON) scripts/install

uninstall:
	@scripts/uninstall

bundle:
	@PYTHON=$(SYSTEM_PYTHON) scripts/make-bundle

$(BIN)/pip:
	@PYTHON=$(PYTHON) scripts/make-venv $(VENV)

$(VENV)/has-%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing siren-gateway and its '$*' extra into $(VENV) ..."
	@$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[$*]'
	@touch $@

node_modules/.installed: package.json package-lock.json
	@command -v npm >/dev/null || scripts/install-test-servers
	@command -v npm >/dev/null || { echo "Checking the scripts needs npm: install Node.js." >&2; exit 1; }
	npm ci --ignore-scripts --no-audit --no-fund
	@touch $@

$(WALLS)/node_modules/.installed: $(WALLS)/package.json $(WALLS)/package-lock.json | servers
	cd $(WALLS) && npm ci --no-audit --no-fund
	@touch $@

dashboards: $(VENV)/has-dev
	$(BIN)/python -m grafana.builder

pins:
	@PYTHON=$(PYTHON) scripts/write-pins

clean:
	rm -rf $(VENV) node_modules $(WALLS)/node_modules build dist .mypy_cache .ruff_cache .pytest_cache .hypothesis .import_linter_cache
