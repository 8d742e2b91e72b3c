"""Ways to leave out what a test of a study does not look at."""

import sys

import pytest

from in_process import in_process_runner


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setitem(sys.modules, "lpdssrep.report.html", None)


@pytest.fixture
def no_workers(monkeypatch):
    monkeypatch.setattr("lpdssrep.batch.run.local_runner", in_process_runner)


@pytest.fixture
def template_of_four(monkeypatch):
    monkeypatch.setattr("lpdssrep.study.template_stage.MOST_AVERAGED", 4)
