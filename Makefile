# The everyday commands. Each installs what it lacks and says so. CMake does the building.
BUILD ?= build
CMAKE_FLAGS ?=
JOBS ?= $(shell nproc)
PYTHON := .venv/bin/python
MAKEFLAGS += --no-print-directory
export ICOSA_BUILD := $(abspath $(BUILD))

.PHONY: build run test sanitize coverage bench validate reference lint package wheel python

build:
	@scripts/install.sh build
	cmake -S . -B $(BUILD) $(CMAKE_FLAGS)
	cmake --build $(BUILD) --parallel $(JOBS)

run: build
	$(BUILD)/icosa run cases/compressible_taylor_green.lua --set auto=true --output results/run-$$(date +%Y%m%d-%H%M%S)

test: build python
	cmake --build $(BUILD) --parallel $(JOBS) --target icosa_tests
	ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure
	$(PYTHON) -m pytest -q -rs --numprocesses $(JOBS) --dist loadfile tests

# The CPU suite runs the reference back end too, whose own suite would add a quarter of an hour.
sanitize:
	@scripts/install.sh build
	cmake -S . -B $(BUILD)-sanitize -DICOSA_SANITIZE=ON -DICOSA_CUDA=OFF -DICOSA_MPI=OFF
	cmake --build $(BUILD)-sanitize --parallel $(JOBS) --target icosa_cli icosa_tests
	ctest --test-dir $(BUILD)-sanitize --parallel $(JOBS) --output-on-failure --exclude-regex reference

# It leaves out CUDA and the slowest tests. The page is build-coverage/index.html.
coverage: python
	@scripts/install.sh build
	cmake -S . -B $(BUILD)-coverage -DICOSA_COVERAGE=ON -DICOSA_CUDA=OFF
	cmake --build $(BUILD)-coverage --parallel $(JOBS) --target icosa_cli icosa_tests
	find $(BUILD)-coverage -name '*.gcda' -delete
	ctest --test-dir $(BUILD)-coverage --parallel $(JOBS) --output-on-failure --exclude-regex reference
	ICOSA_BUILD=$(abspath $(BUILD))-coverage $(PYTHON) -m pytest -q --numprocesses $(JOBS) --dist loadfile \
	  tests --ignore tests/test_install.py --ignore tests/test_experiments.py
	.venv/bin/gcovr $(BUILD)-coverage --filter src/ --merge-mode-functions merge-use-line-min \
	  --gcov-ignore-parse-errors all --txt --html-details $(BUILD)-coverage/index.html

bench: build
	$(BUILD)/icosa bench

validate: build python
	$(PYTHON) tests/validation/validate.py $(if $(FULL),--full) $(ONLY)

reference: build python
	$(PYTHON) scripts/write_reference.py $(BUILD)/icosa

lint: build python
	@scripts/install.sh lint
	scripts/lint.sh $(BUILD)

package: build
	@scripts/install.sh package
	cd $(BUILD) && cpack -G DEB

wheel: python
	@scripts/install.sh build
	scripts/try_wheel.sh

python:
	@scripts/install.sh python
