"""The paper's experiments that need no private data, as one page of figures."""

from .page import run_experiments

__all__ = ["run_experiments"]
