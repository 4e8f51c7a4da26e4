"""A calculation shared out, by distributor, among jobs that any worker may take.

The job that shares it out takes batches too, so it ends with a single worker and never waits for a free one.
"""

import time
from collections.abc import Sequence
from math import ceil
from typing import Any

from msgspec import convert, to_builtins

from baremo.cases.procedures import Progress, Versions
from baremo.core import jobs
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import counted
from baremo.core.models import Job, ParameterSet
from baremo.core.parameters.store import tables_of
from baremo.remuneration.losses.models import Batch
from baremo.remuneration.losses.rules import RULES_VERSION
from baremo.remuneration.losses.rules.faults import Faults
from baremo.remuneration.losses.rules.incentive import Result, results_of
from baremo.remuneration.losses.selectors.loading import Loaded

KIND = "losses_batch"
_MOST_BATCHES = 32
_POLL_SECONDS = 0.05


def shared_out(
    run: jobs.Run, year: int, versions: Versions, parameter_set: ParameterSet, progress: Progress
) -> list[Result]:
    keys, _ = Loaded(year, versions).roster()
    family, size = f"losses.batches:{run.job.pk}", ceil(len(keys) / _MOST_BATCHES) or 1
    shared: dict[str, Any] = {
        "year": year,
        "versions": versions,
        "parameters": parameter_set.pk,
        "rules": RULES_VERSION,
    }

    @writes
    def enqueue() -> list[Job]:
        subject, user = f"{family}:{run.job.attempts}", run.job.requested_by
        groups = (keys[start : start + size] for start in range(0, len(keys), size))
        return [
            jobs.enqueue(user, KIND, subject, _title(run.job, group), run.job.next_url, keys=group, **shared)
            for group in groups
        ]

    @writes
    def clear() -> None:
        progress(1)  # raises if another attempt has taken over, whose batches these would be
        Batch.objects.filter(job__subject__startswith=family).delete()

    parts = enqueue()
    _see_through(parts, progress)
    batches = Batch.objects.filter(job__in=parts).in_bulk(field_name="job_id")
    results, faults = [], Faults()
    for part in parts:
        results += convert(batches[part.pk].results, list[Result])
        faults.absorb(dict(batches[part.pk].faults))
    clear()
    faults.check()
    return results


def _title(parent: Job, group: Sequence[str]) -> str:
    return f"{parent.title}: {counted(len(group), 'distribuidora', 'distribuidoras')}, desde {group[0]}"


def _see_through(parts: Sequence[Job], progress: Progress) -> None:
    """The workers start from the first batch, and this job from the last. One that is lost comes back queued."""
    order, reported = [part.pk for part in parts], -1
    while True:
        states = dict(Job.objects.filter(pk__in=order).values_list("pk", "state"))
        if Job.State.FAILED in states.values():
            raise UserError(Job.objects.filter(pk__in=order, state=Job.State.FAILED).values_list("error", flat=True)[0])
        if (done := list(states.values()).count(Job.State.DONE)) == len(parts):
            return
        if done != reported:
            progress((reported := done) / len(parts))
        if waiting := [pk for pk in order if states[pk] == Job.State.QUEUED]:
            jobs.run(waiting[-1])
        else:
            time.sleep(_POLL_SECONDS)


@jobs.handler(KIND)
def calculate_batch(run: jobs.Run) -> None:
    arguments, faults = run.job.arguments, Faults()
    if arguments["rules"] != RULES_VERSION:
        raise UserError("La aplicación se está actualizando. Vuelva a calcular cuando haya terminado.")
    loaded = Loaded(arguments["year"], arguments["versions"])
    setting = loaded.setting(tables_of(ParameterSet.objects.get(pk=arguments["parameters"])))
    results = to_builtins(list(results_of(loaded.subjects(arguments["keys"]), setting, faults)))

    def store() -> str:
        Batch.objects.create(job=run.job, results=results, faults=[[fault, list(h)] for fault, h in faults.items()])
        return run.job.next_url

    run.finish(store)
