"""What the parts of the demo share."""

from baremo.core import jobs
from baremo.core.errors import UserError
from baremo.core.models import Job, Upload


class Interrupted(UserError):
    """A job failed, as those that render do without Pango. What came before it stands."""


def finish(work: Job | Upload) -> None:
    """The whole demo is one transaction, so its jobs run here instead of on commit."""
    job = work.job if isinstance(work, Upload) else work
    if job:
        jobs.run(job.pk)
        job.refresh_from_db()
        if job.error:
            raise Interrupted(job.error)
