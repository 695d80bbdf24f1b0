"""A fit needs no C++ compiler, and says so if numba has changed."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import requires

import numba
import numpy as np
import pytest

from lotta_widgets.inference.s6_nuts import brief_errors, compiler, no_cxx

CANNOT_LINK = """#!/bin/sh
case "$*" in -v | -dumpversion | --version) echo 12.2.0; exit 0 ;; esac
echo "ld: cannot find -lstdc++" >&2
exit 1
"""
FIT = """
import os, sys, lotta_widgets as lw, pymc, pytensor
def settings():
    return pytensor.config.cxx, pytensor.config.mode, dict(os.environ)
before, study = settings(), lw.datasets.scenario("2A")
assert "++" in pytensor.config.cxx
lw.pymc_model(study)
assert abs(lw.fit(study, model="treatment", seed=1).modal_cutoff) < 0.05
assert settings() == before
assert "pytensor.link.c.cvm" not in sys.modules, "the user's models would never get the C loop"
"""


def run(script, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    return subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, errors="replace"
    )


@pytest.mark.long
@pytest.mark.skipif(sys.platform == "win32", reason="the compiler is a shell script")
def test_a_fit_works_with_a_compiler_that_cannot_link(fit, tmp_path):
    for name in "g++", "clang++":
        (tmp_path / name).write_text(CANNOT_LINK, "utf-8")
        (tmp_path / name).chmod(0o755)
    path = f"{tmp_path}{os.pathsep}{os.environ['PATH']}"
    done = run(FIT, PATH=path)
    assert done.returncode == 0, done.stderr


@pytest.mark.long
def test_without_a_compiler_nothing_is_said(tmp_path):
    script = "import lotta_widgets as lw; lw.pymc_model(lw.datasets.scenario('2A'))"
    done = run(script, PATH=tmp_path, PYTENSOR_FLAGS="")
    assert (done.returncode, done.stderr) == (0, "")


def test_other_threads_keep_their_settings_while_we_compile():
    from pytensor import config

    with config.change_flags(cxx="my-g++"), ThreadPoolExecutor(1) as user:
        with no_cxx.in_this_thread():
            assert (config.cxx, user.submit(lambda: config.cxx).result()) == ("", "my-g++")
            user.submit(setattr, config, "cxx", "new-g++").result()
        assert config.cxx == "new-g++"


def test_the_users_own_numba_code_keeps_its_full_errors():
    def copy(source, target):
        target[...] = source

    compiler.start().result()
    unequal = np.ones(2), np.ones(3)
    with brief_errors.while_compiling(), pytest.raises(ValueError, match=r"of different size$"):
        numba.njit(copy)(*unequal)
    with pytest.raises(ValueError, match=r"shape \(2,\)"):
        numba.njit(copy)(*unequal)


def test_a_numba_whose_private_parts_have_moved_is_named(tmp_path):
    script = """
import numba.np.arrayobj, lotta_widgets as lw
del numba.np.arrayobj.populate_array
lw.fit(lw.datasets.scenario("2A"))
"""
    last = run(script, NUMBA_CACHE_DIR=tmp_path).stderr.splitlines()[-1]
    assert "LottaError: The sampler cannot be compiled with numba" in last
    advice = last.partition('pip install "numba')[2].rstrip('"').split(",")
    assert set(advice) in [
        set(line.removeprefix("numba").split(",")) for line in requires("lotta-widgets")
    ]
