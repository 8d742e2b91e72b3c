import os
import socket
import subprocess
import sys
import time
from functools import partial

import pytest
import threadpoolctl

from lpdssrep.batch import processes as batch_processes
from lpdssrep.batch.processes import Workers
from lpdssrep.errors import LPDSSRepError

# Seconds that no healthy step comes near.
PATIENCE = 120


@pytest.fixture(scope="module")
def workers():
    workers = Workers()
    yield workers
    workers.close()


def test_a_worker_is_kept_and_what_it_prints_does_not_disturb_its_answers(workers):
    first = workers.call(os.getpid, PATIENCE)
    assert workers.call(partial(os.write, 1, b"noise\n"), PATIENCE) == (6, "")
    assert workers.call(os.getpid, PATIENCE) == first != (os.getpid(), "")


def test_a_worker_computes_with_one_thread(workers):
    libraries, _ = workers.call(threadpoolctl.threadpool_info, PATIENCE)
    assert {library["num_threads"] for library in libraries} <= {1}
    assert workers.call(partial(os.getenv, "OMP_NUM_THREADS"), PATIENCE) == ("1", "")


def test_an_unexpected_exception_becomes_a_sentence(workers):
    assert "did not expect (ZeroDivisionError" in workers.call(partial(divmod, 1, 0), PATIENCE)[1]


def test_a_job_that_hangs_is_stopped_and_the_next_one_runs(workers):
    assert "time limit of 0.2 s" in workers.call(partial(time.sleep, 1000), 0.2)[1]
    assert workers.call(partial(abs, -1), PATIENCE) == (1, "")


def test_a_worker_that_can_not_start_is_an_error_of_the_whole_batch(monkeypatch):
    monkeypatch.setattr(batch_processes, "PROGRAM", "import absent_package")
    with pytest.raises(LPDSSRepError, match=r"did not start .*No module named 'absent_package'"):
        Workers().call(os.getpid, PATIENCE)


def test_a_script_without_a_main_guard_runs_once_and_its_busy_worker_dies_with_it(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(PATIENCE)
        job = f"import socket, time; line = socket.create_connection({server.getsockname()}); time.sleep(1000)"
        (tmp_path / "script.py").write_text(
            "from functools import partial\n"
            "from lpdssrep.batch.processes import Workers\n"
            "print('started', flush=True)\n"
            f"Workers().call(partial(exec, {job!r}, {{}}), 1000)\n"
        )
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
        with subprocess.Popen(
            [sys.executable, tmp_path / "script.py"], stdout=subprocess.PIPE, env=environment
        ) as script:
            try:
                line, _ = server.accept()
            finally:
                script.kill()
            assert script.stdout.read().split() == [b"started"]
        with line:
            line.settimeout(PATIENCE)
            # The line closes when the worker's process ends; Windows reports that as a reset.
            with pytest.raises((ConnectionResetError, StopIteration)):
                next(iter(partial(line.recv, 1), b""))
