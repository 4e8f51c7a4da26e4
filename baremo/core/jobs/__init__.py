"""Long work: a row in the database, queued on commit, and safe to run twice."""

from baremo.core.jobs.queue import active_jobs, enqueue, jobs_for, resume, retry, sweep
from baremo.core.jobs.running import Run, handler, run

__all__ = ["Run", "active_jobs", "enqueue", "handler", "jobs_for", "resume", "retry", "run", "sweep"]
