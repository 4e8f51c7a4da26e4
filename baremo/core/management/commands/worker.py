from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.db import connection

from baremo.core.errors import UserError
from baremo.core.management import base
from baremo.core.models import StoredFile

_FILES_LOOKED_FOR = 20


class Command(base.Command):
    help = "Arranca un trabajador de Celery. Necesita REDIS_URL."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--concurrency", type=base.whole_number, default=2, help="Tareas a la vez (2).")

    def handle(self, *, concurrency: int, **options: Any) -> None:
        if not settings.REDIS_URL:
            raise UserError("Indique REDIS_URL. Sin Redis no hace falta trabajador: el servidor ejecuta las tareas.")
        recent = StoredFile.objects.order_by("-pk")[:_FILES_LOOKED_FOR]
        if recent and not any(stored.path.exists() for stored in recent):
            raise UserError(f"Los documentos no están en {settings.FILES_DIR}. Use el BAREMO_DATA_DIR del servidor.")
        from baremo.core.tasks import app

        connection.close()
        app.worker_main(
            ["worker", f"--concurrency={concurrency}", "--loglevel=INFO", "--without-mingle", "--without-gossip"]
        )
