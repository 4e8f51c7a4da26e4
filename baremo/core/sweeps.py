from django.contrib.sessions.models import Session
from django.utils import timezone

from baremo.core import files, jobs, schedule
from baremo.core.models import CacheEntry

schedule.regularly(jobs.sweep)
schedule.regularly(files.clear_abandoned_writes)


@schedule.regularly
def forget_what_has_expired() -> None:
    now = timezone.now()
    for expired in (Session.objects.filter(expire_date__lt=now), CacheEntry.objects.filter(expires__lt=now)):
        if expired.exists():
            expired.delete()
