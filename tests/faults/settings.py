"""For the servers and workers that the tests start: the product's settings, with quick clocks and the traps."""

import os

from baremo.config.settings import *  # noqa: F403
from baremo.config.settings import INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "tests.faults.traps.Traps"]
JOB_HEARTBEAT_SECONDS, JOB_SWEEP_SECONDS = 0.5, 0.3
JOB_SILENCE_SECONDS = int(os.environ.get("JOB_SILENCE_SECONDS", 5))
JOB_LIMIT_SECONDS = CELERY_TASK_TIME_LIMIT = int(os.environ.get("JOB_LIMIT_SECONDS", 600))
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
LOCK_REQUEST_SECONDS = float(os.environ.get("LOCK_REQUEST_SECONDS", 60))
LOCK_IDLE_SECONDS = int(os.environ.get("LOCK_IDLE_SECONDS", 600))
PIECE_ROWS = int(os.environ.get("PIECE_ROWS", 5000))
