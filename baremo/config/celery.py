"""For Celery's own tools: `celery -A baremo.config.celery inspect active`."""

import os

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "baremo.config.settings")
django.setup()

from baremo.core.tasks import app  # noqa: E402

__all__ = ["app"]
