PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint screenshots

demo: .venv/installed
	$(BIN)/zfl-geo solve sample_data/boston/study.toml --out plan.gpkg --report plan.html --overwrite

test: .venv/installed-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" bash .ci/check-plugin

# The manual's pictures of QGIS, from the desktop test.
screenshots: .venv/installed-test
	ZFL_SCREENSHOTS=docs/images $(BIN)/python -m pytest tests/qgis/test_desktop.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: .venv/installed
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
