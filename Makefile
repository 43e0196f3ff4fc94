# Every target sets up .venv itself. They need only Python 3.11+ and make.
PYTHON ?= python3
BIN := .venv/bin
UV := $(BIN)/uv

# uv is several times faster, but only pip knows a mirror that is set in pip's own configuration.
install = $(UV) pip install --quiet --python $(BIN)/python --compile-bytecode $(1) || $(BIN)/pip install --quiet $(1)

.PHONY: demo install test lint docs test-slow test-lowest test-newest test-live bench bench-pipeline replicate release pins

demo: .venv/.image
	$(BIN)/stadf demo

install: .venv/.image

test: .venv/.dev
	$(BIN)/pytest -n 2 --dist loadfile

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy --strict stadf flows
	$(BIN)/mypy --strict sql

docs: .venv/.dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

test-slow: .venv/.dev
	$(BIN)/pytest -m slow

# Each of these has an environment of its own: stadf's own dependencies at their floors, or everything at its newest.
test-lowest: RESOLUTION := lowest-direct
test-newest: RESOLUTION := highest
test-lowest test-newest: test-%: | $(UV)
	$(UV) venv --quiet --clear --python $(BIN)/python .venv-$*
	$(UV) pip compile --quiet pyproject.toml --extra postgres --extra dask --extra arrow \
		--resolution $(RESOLUTION) --python .venv-$*/bin/python >.venv-$*/versions.txt
	$(UV) pip install --quiet --python .venv-$*/bin/python --compile-bytecode -c .venv-$*/versions.txt -e '.[dev]'
	.venv-$*/bin/pytest -n 2 --dist loadfile

test-live: .venv/.dev
	$(BIN)/pytest -m live

bench: .venv/.peer
	$(BIN)/python -m benchmarks.stats_speed
	$(BIN)/python -m benchmarks.risk_speed

bench-pipeline: .venv/.peer
	$(BIN)/python -m benchmarks.pipeline.backfill $(if $(PRICES),--prices $(PRICES))
	$(BIN)/python -m benchmarks.pipeline.threshold $(if $(PRICES),--prices $(PRICES))
	$(BIN)/python -m benchmarks.pipeline.growth
	$(BIN)/python -m benchmarks.pipeline.ageing
	$(BIN)/python -m benchmarks.pipeline.night
	$(BIN)/python -m benchmarks.pipeline.books
	$(BIN)/python -m benchmarks.report_speed
	$(BIN)/python -m benchmarks.desk_speed $(if $(PRICES),--prices $(PRICES))

replicate: .venv/.image
	$(BIN)/python -m benchmarks.replicate $(if $(PRICES),--prices $(PRICES))

# Records a released commit, so that the tests hold every later one to it.
release:
	@test -n "$(COMMIT)" || { echo "Name the released commit: make release COMMIT=abc1234"; exit 2; }
	checkout=$$(mktemp -d) && trap 'rm -rf "$$checkout"' EXIT && name=$$(git rev-parse --short=7 $(COMMIT)) \
	&& git archive $$name | tar -x -C $$checkout && $(MAKE) -C $$checkout .venv/.dev \
	&& cd $$checkout && $(BIN)/python $(CURDIR)/tests/upgrade/make_release.py $$name

PIN := $(UV) pip compile --quiet pyproject.toml --universal --python-version 3.11 --no-header --no-annotate
pins: $(UV)
	$(PIN) --upgrade --extra dev --no-emit-package stadf -o requirements/dev.txt
	$(PIN) --extra postgres --extra dask -c requirements/dev.txt -o requirements/image.txt

$(UV):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "stadf needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check uv

.venv/.image .venv/.dev: .venv/.%: requirements/%.txt pyproject.toml | $(UV)
	$(call install,-r $< -e .)
	@touch $@

# The peer is GPL, and is installed for the benchmarks alone.
.venv/.peer: .venv/.dev
	$(call install,-c requirements/dev.txt pyexuber==0.1.0)
	@touch $@
