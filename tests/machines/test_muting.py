import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from lotta_widgets.common import stack
from lotta_widgets.common.muting import muted
from lotta_widgets.workflows.local_linear import quiet

ARVIZ = "ArviZ is undergoing a major refactor"
BLOCKS = pytest.mark.parametrize("block", [muted, quiet, stack.quiet_imports])


def warn():
    warnings.warn(ARVIZ, FutureWarning, stacklevel=1)


@BLOCKS
def test_a_block_mutes_only_its_own_thread_and_only_inside(block):
    warnings.simplefilter("error")
    with block(), ThreadPoolExecutor(1) as other:
        warn()
        assert isinstance(other.submit(warn).exception(), FutureWarning)
    with pytest.raises(FutureWarning):
        warn()


@pytest.mark.parametrize("second", [muted, warnings.catch_warnings])
@BLOCKS
def test_blocks_that_overlap_leave_the_filters_as_they_were(block, second):
    before, theirs = list(warnings.filters), ExitStack()
    with ThreadPoolExecutor(1) as other:
        with block():
            other.submit(theirs.enter_context, second()).result()
        other.submit(theirs.close).result()
    assert warnings.filters == before


def test_a_muted_warning_is_not_counted_as_shown():
    with warnings.catch_warnings(record=True, action="default") as heard:
        with muted():
            warn()
        assert not heard
        warn()
    assert len(heard) == 1


def test_other_warnings_pass():
    with pytest.warns(Warning, match="mine") as heard, muted(FutureWarning, "ArviZ"):  # noqa: PT031
        warnings.warn("mine", FutureWarning, stacklevel=1)
        warnings.warn(f"{ARVIZ} of mine", UserWarning, stacklevel=1)
    assert len(heard) == 2


@pytest.mark.long
def test_importing_rddensity_mutes_nothing():
    script = """
import warnings
from lotta_widgets.workflows import local_linear
local_linear.classic("rddensity")
warnings.warn("mine", FutureWarning)
warnings.warn("mine", DeprecationWarning)
"""
    said = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stderr
    assert b"FutureWarning: mine" in said
    assert b"DeprecationWarning: mine" in said
