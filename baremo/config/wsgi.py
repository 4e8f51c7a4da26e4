import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "baremo.config.settings")
application = get_wsgi_application()

from baremo.core import schedule  # noqa: E402

schedule.start()
