PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

# The tests start many processes, and each would compile all the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-all lint pytest format lock

demo: .venv/runtime $(BIN)/firmcap  ## Serve invented data on 127.0.0.1:$(PORT)
	@exec $(BIN)/firmcap demo --port $(PORT)

test: lint pytest  ## The lint and the quick tests, which need nothing but Python

test-all: test  ## Those, then the slow ones, PostgreSQL, Redis, Chromium and the installed package
	@$(BIN)/python -m tests.run

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/deptry .
	DJANGO_SETTINGS_MODULE=tests.settings $(BIN)/python manage.py makemigrations --check --dry-run

pytest: .venv/dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4 -m 'not slow and not installed'

format: .venv/dev
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

lock:  ## Pin the newest versions that pyproject.toml allows
	rm -rf build/lock && $(PYTHON) -m venv build/lock
	build/lock/bin/pip install --quiet .
	build/lock/bin/pip freeze --exclude firmcap > requirements.txt
	build/lock/bin/pip install --quiet '.[dev]'
	(echo '-r requirements.txt'; build/lock/bin/pip freeze --exclude firmcap | grep -vxFf requirements.txt) > requirements-dev.txt
	rm -rf build/lock

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "firmcap needs Python 3.11 or later. Name one with PYTHON=...")'
	$(PYTHON) -m venv .venv

$(BIN)/firmcap: | $(BIN)/python
	@printf '#!/bin/sh\nexec "%s/$(BIN)/python" "%s/manage.py" "$$@"\n' "$$PWD" "$$PWD" > $@
	@chmod +x $@

.venv/runtime: requirements.txt | $(BIN)/python
	@echo "Installing firmcap's dependencies into .venv..."
	@$(PIP) -r requirements.txt
	@touch $@

.venv/dev: requirements-dev.txt .venv/runtime | $(BIN)/firmcap
	@echo "Installing the tools that the checks need..."
	@$(PIP) -r requirements-dev.txt
	@touch $@
