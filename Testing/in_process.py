"""A runner whose jobs run in the test's own process, which saves starting workers."""

from concurrent.futures import Future
from contextlib import contextmanager

from lpdssrep import LPDSSRepError
from lpdssrep.batch.processes import Runner


@contextmanager
def in_process_runner(where, time_limit):
    def submit(job):
        future = Future()
        try:
            future.set_result((job(), ""))
        except LPDSSRepError as error:
            future.set_result(("", str(error)))
        return future

    yield Runner(submit, 1)
