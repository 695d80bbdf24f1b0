# Short names for the tasks of run.py. PYTHON and VENV choose another interpreter or folder.
PYTHON ?= python3
VENV ?= .venv
TESTS ?=

RUN = "$(PYTHON)" run.py --venv "$(VENV)" $@

.PHONY: lab app test lint docs manual pictures replications install requirements test-lowest test-colab

lab app lint docs manual pictures replications install requirements:
	$(RUN)

test test-lowest test-colab:
	$(RUN) $(TESTS)
