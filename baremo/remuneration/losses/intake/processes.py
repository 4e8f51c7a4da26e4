"""The command has no job queue, so it shares a large calculation out among processes of its own."""

import os
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from baremo.remuneration.losses.rules.faults import Faults
from baremo.remuneration.losses.rules.incentive import Result, Subject, results_of
from baremo.remuneration.losses.rules.setting import Setting

FIGURES_A_PROCESS = 500_000
"""Fewer take less time than starting one."""
_MOST_PROCESSES = 4
_setting: Setting


def _adopt(setting: Setting) -> None:
    global _setting
    _setting = setting


def _work(subject: Subject) -> tuple[list[Result], Faults]:
    faults = Faults()
    return list(results_of([subject], _setting, faults)), faults


def shared_out(subjects: Sequence[Subject], setting: Setting, faults: Faults) -> list[Result]:
    figures = sum(len(series.hours) for subject in subjects for series in subject.meters.values())
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    processes = min(cores, _MOST_PROCESSES, figures // FIGURES_A_PROCESS)
    if processes < 2:
        return list(results_of(subjects, setting, faults))
    results = []
    # Spawned, since a fork would copy the locks of Polars' threads and not the threads.
    with ProcessPoolExecutor(processes, get_context("spawn"), _adopt, (setting,)) as pool:
        for found, faulty in pool.map(_work, subjects):
            results += found
            faults.absorb(faulty)
    return results
