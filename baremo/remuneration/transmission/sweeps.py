from baremo.core import schedule
from baremo.remuneration.transmission.services.calls import send_due_reminders

schedule.hourly(send_due_reminders)
