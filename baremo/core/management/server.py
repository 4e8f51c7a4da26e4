"""The web server of `serve` and `demo`."""

import os
import signal
import warnings
from argparse import ArgumentParser
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.servers.basehttp import get_internal_wsgi_application

from baremo.core.errors import UserError
from baremo.core.jobs import embedded

_THREADS = 8
_CONNECTIONS = 500
"""A connection that waits to be accepted has no time of arrival yet."""
_LARGEST_REQUEST_IN_FILES = 5


def add_address_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="Dirección en la que escuchar (127.0.0.1).")
    parser.add_argument("--port", type=int, default=os.environ.get("PORT") or 8000, help="Puerto (PORT, o si no 8000).")


def serve(host: str, port: int, announce: Callable[[str], None]) -> None:
    """Serve until Ctrl-C or SIGTERM. `announce` gets the address once it is listening."""
    import waitress

    from baremo.core.management.stamping import StampingChannel

    warnings.filterwarnings("ignore", "No directory at")
    proxy: dict[str, Any] = {}
    if settings.BEHIND_HTTPS_PROXY:
        proxy = {"trusted_proxy": "*", "trusted_proxy_headers": "x-forwarded-proto x-forwarded-for"}
    listeners: dict[int, Any] = {}
    try:
        server = waitress.create_server(
            get_internal_wsgi_application(),
            map=listeners,
            host=host,
            port=port,
            threads=_THREADS,
            connection_limit=_CONNECTIONS,
            asyncore_use_poll=True,
            ident="Baremo",
            max_request_body_size=settings.METERING_MAX_BYTES + _LARGEST_REQUEST_IN_FILES * settings.INTAKE_MAX_BYTES,
            **proxy,
        )
    except (OSError, ValueError, OverflowError) as error:
        raise UserError(f"No se puede escuchar en {host}:{port}. Elija otro puerto con PORT o --port.") from error
    for listener in listeners.values():
        listener.channel_class = StampingChannel
    if settings.JOB_RUNNER == "embedded":
        embedded.start()
    # waitress takes the interrupt and lets requests in progress end, but one may come before it runs.
    with suppress(KeyboardInterrupt):
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, signal.default_int_handler)
        announce(f"http://{host}:{getattr(server, 'effective_port', port)}/")
        server.run()
