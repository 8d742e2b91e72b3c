"""Starting the real Slicer with settings of its own, and having it run tests."""

import json
import os
import runpy
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from application.cmake_lists import ROOT

INSIDE = Path(__file__).resolve().parent / "inside"
# Only so that a hang ends; no test measures time.
PATIENCE_SECONDS = 400


def slicer_or_skip():
    program = runpy.run_path(str(ROOT / "run.py"))["find_slicer"]()
    if program is None:
        pytest.skip("No Slicer was found. Set SLICER to its program.")
    return program


def with_display(command):
    if sys.platform != "linux" or os.environ.get("DISPLAY"):
        return command
    if shutil.which("xvfb-run") is None:
        pytest.skip("There is no display, and xvfb-run is not installed.")
    return ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x1000x24", *command]


def throw_away_environment(folder):
    """Slicer's settings, cache and temporary files go into `folder`, and our own Python stays out of Slicer's."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "VIRTUAL_ENV"))}
    for name in ("XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_RUNTIME_DIR", "TMPDIR", "TEMP", "TMP"):
        (folder / name).mkdir(mode=0o700, parents=True, exist_ok=True)
        environment[name] = str(folder / name)
    # Slicer would lower its own priority to the least, and then starve beside the other tests.
    return {**environment, "OPENBLAS_NUM_THREADS": "1", "SLICER_BACKGROUND_THREAD_PRIORITY": "0"}


class RunningSlicer:
    """Requests and answers are numbered files in `folder`."""

    def __init__(self, program, folder, module_folders):
        self._folder, self._count, self._log = folder, 0, folder / "output.txt"
        command = [program, "--testing", "--no-splash", "--python-script", INSIDE / "serve.py"]
        command = with_display([*map(str, [*command, "--additional-module-paths", *module_folders])])
        environment = {**throw_away_environment(folder), "LPDSSREP_TEST_FOLDER": str(folder)}
        if data := os.environ.get("LPDSSREP_DATA"):
            environment["LPDSSREP_DATA"] = str(Path(data).resolve())
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                command,
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    @property
    def alive(self):
        return self._process.poll() is None

    def run(self, path, name):
        """The outcome ("passed", "failed" or "skipped"), and what there is to say about it."""
        start, answer = self._log.stat().st_size, self._send({"path": str(path), "name": name})
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not answer.exists() and self.alive and time.monotonic() < deadline:
            time.sleep(0.02)
        printed = self._log.read_bytes()[start:][-6000:].decode(errors="replace")
        if not answer.exists():
            problem = "Slicer hung." if self.alive else f"Slicer ended with the code {self._process.returncode}."
            self._kill()
            return "failed", f"{problem}\n{printed}"
        outcome, text = json.loads(answer.read_text(encoding="utf-8"))
        return outcome, text if outcome == "skipped" else f"{text}\n{printed}".strip()

    def close(self):
        """Slicer's exit code."""
        if self.alive:
            self._send(None)
            try:
                self._process.wait(60)
            except subprocess.TimeoutExpired:
                self._kill()
        return self._process.returncode

    def _send(self, request):
        self._count += 1
        scratch = self._folder / "request.partial"
        scratch.write_text(json.dumps(request), encoding="utf-8")
        scratch.replace(self._folder / f"request{self._count}.json")
        return self._folder / f"answer{self._count}.json"

    def _kill(self):
        """With the launcher, the application and the virtual screen that it started."""
        if self.alive and os.name == "nt":
            subprocess.call(["taskkill", "/F", "/T", "/PID", str(self._process.pid)])
        elif self.alive:
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
