# Everything is installed under .env/. REQUIRE_ROS=1 makes a missing ROS 2 fail the tests.
TOOLS = env -u PYTHONPATH .env/tools/bin
CORE_TESTS = test/core test/kernels
RECORDING_TESTS = test/replay/test_recordings.py

.PHONY: demo test test-python test-packets test-recordings test-oldest test-ros test-jazzy test-sanitized lint benchmark docs tools compiler

demo: compiler
	@if dev/setup.sh ros; then dev/ros.sh python dev/demo.py; else \
	    echo "No ROS 2 could be set up, so the same scene is replayed without ROS."; \
	    dev/setup.sh tools && $(TOOLS)/superellipse-tracker simulate street .env/street && \
	    $(TOOLS)/superellipse-tracker track .env/street && \
	    $(TOOLS)/superellipse-tracker track .env/street --output demo.png; fi

test: tools
	@$(MAKE) --no-print-directory --jobs 2 --keep-going test-python test-ros test-packets

test-python: tools
	OMP_NUM_THREADS=1 $(TOOLS)/pytest --numprocesses 2 --dist worksteal --ignore test/ros --ignore test/packets \
	    --ignore $(RECORDING_TESTS)

test-recordings: tools
	OMP_NUM_THREADS=1 $(TOOLS)/pytest --numprocesses 2 --dist worksteal $(RECORDING_TESTS)

test-packets: tools
	@if dev/setup.sh packets; then OMP_NUM_THREADS=1 PYTHONPATH=. .env/packets/bin/pytest test/packets; \
	else [ $$? = 3 ] && echo "SKIPPED: the tests of raw packets"; fi

test-oldest: compiler
	@if dev/setup.sh oldest; then env -u PYTHONPATH .env/oldest/bin/pytest $(CORE_TESTS); \
	else [ $$? = 3 ] && echo "SKIPPED: the tests on the oldest libraries"; fi

test-ros: compiler
	@if dev/setup.sh ros; then dev/ros.sh python dev/pytest_installed.py test/ros; \
	else [ $$? = 3 ] && [ -z "$(REQUIRE_ROS)" ] && echo "SKIPPED: the ROS tests"; fi

test-jazzy:
	@WHEELS=jazzy $(MAKE) --no-print-directory test-ros

test-sanitized: tools
	dev/sanitized.sh

lint: tools
	$(TOOLS)/pip install --quiet ruff==0.17.7 mypy==2.4.1 clang-format==23.1.5 types-PyYAML types-tqdm
	$(TOOLS)/ruff check . resource/*
	$(TOOLS)/ruff format --check . resource/*
	$(TOOLS)/mypy
	$(TOOLS)/clang-format --dry-run --Werror superellipse_tracker/kernels/*.?pp

benchmark: tools
	-$(TOOLS)/pip install --quiet dufomap==1.1.1
	-$(TOOLS)/pip install --quiet --no-deps pypatchworkpp==1.4.1
	$(TOOLS)/python -m benchmarks $(PARTS)

docs: tools
	$(TOOLS)/python dev/reference.py > docs/reference.md

tools: compiler
	@dev/setup.sh tools

compiler:
	@command -v $(firstword $(CXX)) >/dev/null || \
	    { echo "superellipse_tracker needs a C++17 compiler to be built: install one, such as g++." >&2; exit 1; }
