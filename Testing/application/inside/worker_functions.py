"""Jobs for testing the runner. Like any job, they run in a worker."""

import os
import time


def echo(value, progress):
    print("Noise on the standard output must not disturb the messages.")
    progress(0.5, "halfway")
    return value, os.environ["OPENBLAS_NUM_THREADS"]


def never_end(progress):
    progress(0.0, "begun")
    while True:
        time.sleep(1)


def crash(progress):
    os._exit(3)


def go_wrong(progress):
    return {}["missing"]
