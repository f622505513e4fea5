PYTHON ?= python3
VENV ?= .venv
SHARE ?= 1
BIN = $(VENV)/bin

# Whatever the compiled kernels are built from.
KERNELS := $(shell grep -rl --include='*.py' '^. cython:' src) $(shell find src -name '*.pxd')

.PHONY: demo gallery test lint sanitize check-installs benchmark weights site check-site wheels check-windows check-arm

demo: $(VENV)/has-chiptalk
	mkdir -p demo
	$(BIN)/chiptalk encode examples/dashwood.flac --chip tms5220 -o demo/tms5220.bin -o demo/tms5220.wav
	$(BIN)/chiptalk encode examples/dashwood.flac --chip talkie -o demo/talkie.h -o demo/talkie.wav
	$(BIN)/chiptalk say "Turn left in 200 metres" --chip talkie -o demo/turn_left.h -o demo/turn_left.wav
	@echo "The bytes and their sound are in demo/. To get the chiptalk command: . $(BIN)/activate"

gallery: $(VENV)/has-chiptalk
	$(BIN)/python examples/gallery.py

# A test that needs more than Python, a C compiler and make is skipped, and says what it lacks.
test: $(VENV)/has-test
	$(BIN)/pytest --numprocesses=2 --durations=10

lint: $(VENV)/has-lint node_modules/installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint
	$(MAKE) -C embedded lint

sanitize: $(VENV)/has-chiptalk
	$(BIN)/python .ci/sanitize.py

check-installs: $(VENV)/has-chiptalk
	PYTHONPATH=. $(BIN)/python .ci/check_installs.py

# The files of a release, in dist/. PLATFORMS=win-64 builds only that wheel. See docs/guides/installing.md.
wheels: $(VENV)/has-release
	$(BIN)/python -m release.wheels $(PLATFORMS)
	$(BIN)/python -m release.check $(PLATFORMS)

# These two try a wheel that is in dist/, under Wine and under QEMU. TESTS holds arguments for pytest.
check-windows: $(VENV)/has-release
	$(BIN)/python -m release.windows $(TESTS)

check-arm: $(VENV)/has-release
	$(BIN)/python -m release.arm

# The studio as a folder for any static host. It needs npm and micromamba; see docs/guides/browser.md.
site: $(VENV)/has-site
	$(BIN)/python -m web site

check-site: site $(VENV)/has-test node_modules/installed
	$(BIN)/pytest web/tests --numprocesses=2 --durations=5

benchmark: $(VENV)/has-chiptalk
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/adpcm.py
	$(BIN)/python benchmarks/screen_reader.py

# It goes on where it was interrupted. SHARE=0.01 is a quick trial of every step, and leaves poor weights.
weights: $(VENV)/has-training
	$(BIN)/python -m training --share $(SHARE)
	$(BIN)/python -m training.embedded_english
	$(BIN)/python -m embedded.generate
	$(BIN)/python -m embedded.generate --vocabulary

node_modules/installed: package.json
	npm install --silent --no-audit --no-fund
	touch $@

$(VENV)/has-pip:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet 'pip>=25.1'
	touch $@

$(VENV)/has-chiptalk: $(VENV)/has-pip pyproject.toml setup.py $(KERNELS)
	find src -name '*.so' -delete  # an old binary would hide the new one
	$(BIN)/python -m pip install --quiet --editable '.[all]'
	touch $@

$(VENV)/has-test $(VENV)/has-lint $(VENV)/has-site $(VENV)/has-training: $(VENV)/has-%: $(VENV)/has-chiptalk
	$(BIN)/python -m pip install --quiet --group $*
	touch $@

$(VENV)/has-release: $(VENV)/has-pip pyproject.toml
	$(BIN)/python -m pip install --quiet --group release
	touch $@
