from django.contrib.sessions.models import Session
from django.utils import timezone

from baremo.core import downloads, files, held, jobs, kept, mail, orphans, quota, saved_texts, schedule
from baremo.core.models import CacheEntry
from baremo.core.scanning.services import scan_soon
from baremo.core.signing import timestamps
from baremo.core.uploads.services import discard_abandoned_rows

schedule.regularly(jobs.sweep)
schedule.regularly(held.file_waiting)
schedule.regularly(scan_soon)
schedule.regularly(downloads.record_waiting)
schedule.regularly(mail.deliver_soon)
schedule.regularly(timestamps.stamp_audit_chain_soon)
schedule.regularly(discard_abandoned_rows)
schedule.regularly(files.clear_abandoned_writes)
for _sweep in (orphans.sweep, kept.forget_old, held.forget_old, quota.forget_old, saved_texts.forget_old):
    schedule.hourly(_sweep)


@schedule.regularly
def forget_what_has_expired() -> None:
    now = timezone.now()
    for expired in (Session.objects.filter(expire_date__lt=now), CacheEntry.objects.filter(expires__lt=now)):
        if expired.exists():
            expired.delete()
