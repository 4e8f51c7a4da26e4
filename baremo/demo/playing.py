"""What the parts of the demo share."""

import time

from baremo.core import jobs
from baremo.core.errors import UserError
from baremo.core.models import Job, Upload

_POLL_SECONDS = 0.05


class Interrupted(UserError):
    """A job failed, as those that render do without Pango. What came before it stands."""


def finish(work: Job | Upload) -> None:
    """Runs the job here, unless a worker has taken it already."""
    if job := work.job if isinstance(work, Upload) else work:
        while job.is_active:
            jobs.run(job.pk)
            job.refresh_from_db()
            time.sleep(_POLL_SECONDS * job.is_active)
        if job.error:
            raise Interrupted(job.error)
