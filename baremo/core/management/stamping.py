"""Has waitress note when each request's last byte came in, which may be long before a thread is free for it."""

from typing import Any

from django.utils import timezone
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.task import WSGITask

from baremo.core import arrival


class _Parser(HTTPRequestParser):
    def received(self, data: bytes) -> int:
        self.arrived_at = timezone.now()
        return super().received(data)


class _Task(WSGITask):
    def get_environment(self) -> dict[str, Any]:
        environ = super().get_environment()
        environ[arrival.ENVIRON_KEY] = self.request.arrived_at
        return environ


class StampingChannel(HTTPChannel):
    parser_class, task_class = _Parser, _Task
