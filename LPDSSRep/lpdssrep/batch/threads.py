"""Keeping the numerical libraries to one thread."""

import os
import sys

# One fit gains nothing from more threads, and with one its sums are rounded alike on every machine size.
ONE_THREAD = dict.fromkeys(
    (
        *("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"),
        *("VTK_SMP_MAX_THREADS", "ITK_GLOBAL_DEFAULT_NUMBER_OF_THREADS"),
    ),
    "1",
)


def use_one_thread() -> None:
    """For a program of our own. The libraries read this as they load, so afterwards it is left alone."""
    if "numpy" not in sys.modules:
        os.environ.update(ONE_THREAD)


def has_one_thread() -> bool:
    return ONE_THREAD.items() <= os.environ.items()
