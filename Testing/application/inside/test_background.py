import os
import signal

import numpy as np
import qt
import slicer
import worker_functions
from driving import open_module, press, settle, wait_until
from fit_panel import FitPanel

from LPDSSRepLib.jobs.process import WorkerProcess
from LPDSSRepLib.jobs.runner import CRASHED, Job, JobRunner
from scene.scenes import erase_a_voxel


def wait_until_ended(process_ids):
    """PythonSlicer ends only after the interpreter that it started."""
    assert process_ids
    wait_until(lambda: not {worker.pid for worker in WorkerProcess._living} & set(process_ids))


def start_in_a_known_worker(panel):
    panel.session.work.runner.warmUp()
    wait_until(lambda: panel.session.work.runner.processIds)
    panel.start()


def test_a_crash_or_an_error_fails_one_job_and_the_rest_are_done(expected_log):
    expected_log.append("background process reported")
    runner, outcomes, progress, large = JobRunner(1), [], [], np.random.default_rng(0).random(300_000)
    runner.submit(
        Job(worker_functions.crash, dict, outcomes.append, outcomes.append),
        Job(worker_functions.go_wrong, dict, outcomes.append, outcomes.append),
        Job(
            worker_functions.echo,
            lambda: {"value": large},
            outcomes.append,
            outcomes.append,
            lambda *s: progress.append(s),
        ),
    )
    wait_until(lambda: not runner.busy)
    runner.close()
    assert outcomes[0] == CRASHED
    assert "KeyError: 'missing'" in outcomes[1]
    np.testing.assert_array_equal(outcomes[2][0], large)
    assert (outcomes[2][1], progress) == ("1", [(0.5, "halfway")])


def test_cancelling_ends_a_job_that_would_never_end():
    runner, heard = JobRunner(1), []
    runner.submit(*[Job(worker_functions.never_end, dict, heard.append, heard.append, lambda *s: heard.append(s))] * 2)
    wait_until(lambda: heard)
    process_ids = runner.processIds
    runner.cancel()
    wait_until_ended(process_ids)
    assert (heard, runner.busy) == ([(0.0, "begun")], False)


def test_slicer_keeps_running_and_shows_progress_during_a_fit():
    panel, seen, timer = FitPanel(quick=False), set(), qt.QTimer()
    panel.sample()
    timer.connect("timeout()", lambda: seen.add(panel.ui.progressBar.value))
    timer.start(5)
    panel.start()
    assert not panel.ui.fitButton.enabled
    panel.finish()
    timer.stop()
    assert len(seen - {0, 100}) >= 2


def test_cancel_stops_the_fit_and_the_next_one_works():
    panel = FitPanel()
    panel.sample()
    panel.start()
    panel.ui.cancelButton.click()
    assert (panel.message, panel.ui.fitButton.enabled, panel.listed) == ("Cancelled.", True, [])
    assert panel.run() is not None


def test_a_killed_worker_is_a_message(expected_log):
    expected_log.append("background process reported")
    panel = FitPanel()
    panel.sample()
    start_in_a_known_worker(panel)
    os.kill(panel.session.work.runner.processIds[0], signal.SIGTERM)
    assert (panel.finish(), panel.message) == (None, CRASHED)


def test_closing_the_scene_mid_run_stores_nothing():
    panel = FitPanel()
    panel.sample()
    start_in_a_known_worker(panel)
    process_ids = panel.session.work.runner.processIds
    slicer.mrmlScene.Clear(0)
    wait_until_ended(process_ids)
    assert (panel.finish(), panel.logic.fits()) == (None, [])
    press(panel.ui.sampleButton)
    assert panel.ui.fitButton.enabled


def test_deleting_or_editing_the_input_mid_run_is_noticed():
    panel = FitPanel()
    node = panel.sample()
    panel.start()
    slicer.mrmlScene.RemoveNode(node)
    assert panel.finish() is None
    assert "deleted" in panel.message
    node = panel.sample()
    panel.start()
    erase_a_voxel(node)
    panel.finish()
    assert panel.verdict.startswith("Out of date.")


def test_a_fit_goes_on_while_another_module_is_open():
    panel = FitPanel()
    panel.sample()
    panel.start()
    slicer.util.selectModule("Data")
    wait_until(lambda: not panel.session.work.busy)
    open_module("LPDSSRep")
    assert panel.verdict.startswith("Good.")


def test_reloading_the_module_mid_run_ends_its_worker_and_leaves_a_working_panel():
    panel = FitPanel()
    panel.sample()
    start_in_a_known_worker(panel)
    process_ids = panel.session.work.runner.processIds
    slicer.util.reloadScriptedModule("LPDSSRep")
    wait_until_ended(process_ids)
    settle()
    reloaded = FitPanel()
    assert reloaded.widget is not panel.widget
    reloaded.ui.deltaSpinBox.value = 0.4
    assert panel.ui.deltaSpinBox.value == 0.5, "the old panel is still connected"
    assert reloaded.run().verdict.level == "good"
