"""The web server of `serve` and `demo`."""

import multiprocessing
import os
import signal
import socket
import sys
import threading
import time
import warnings
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from django.conf import settings
from django.core.servers.basehttp import get_internal_wsgi_application
from django.db import connections

from baremo.core.errors import UserError
from baremo.core.jobs import embedded

_THREADS, _MOST_PROCESSES = 8, 4
_CONNECTIONS = 500
"""A connection that waits to be accepted has no time of arrival yet."""
_LARGEST_REQUEST_IN_FILES = 5
_LONGEST_HESITATION = 25
_SWITCH_SECONDS = 0.001
"""The thread that holds the write lock waits this long for each busy one after every query."""


def add_address_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="Dirección en la que escuchar (127.0.0.1).")
    parser.add_argument("--port", type=int, default=os.environ.get("PORT") or 8000, help="Puerto (PORT, o si no 8000).")


def usual_processes() -> int:
    """Without Redis the server's own job processes need the other processors."""
    return min(os.cpu_count() or 1, _MOST_PROCESSES) if settings.JOB_RUNNER == "celery" else 1


def serve(host: str, port: int, announce: Callable[[str], None], processes: int = 1) -> None:
    """Serve until Ctrl-C or SIGTERM. `announce` gets the address once it is listening."""
    sys.setswitchinterval(_SWITCH_SECONDS)
    import_module(settings.ROOT_URLCONF)  # or the first requests would wait for every view to load
    try:
        listeners = _listen(host, port)
    except (OSError, ValueError, OverflowError) as error:
        raise UserError(f"No se puede escuchar en {host}:{port}. Elija otro puerto con PORT o --port.") from error
    # waitress takes the interrupt and lets requests in progress end, but one may come before it runs.
    with suppress(KeyboardInterrupt):
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, signal.default_int_handler)
        with _helpers(processes - 1, lambda: _server(listeners, are_shared=True).run()):
            server = _server(listeners, are_shared=processes > 1)
            if settings.JOB_RUNNER == "embedded":
                embedded.start()
            announce(f"http://{host}:{listeners[0].getsockname()[1]}/")
            server.run()


def _listen(host: str, port: int) -> list[socket.socket]:
    """On each address that the name has."""
    if not 0 <= port < 2**16:
        raise ValueError(port)
    name = None if host == "*" else host.strip("[]")
    found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    addresses = dict.fromkeys((family, address) for family, *_, address in found)
    return [socket.create_server(address, family=family) for family, address in addresses]


def _server(listeners: list[socket.socket], *, are_shared: bool) -> Any:
    import waitress

    from baremo.core.management.stamping import StampingChannel

    warnings.filterwarnings("ignore", "No directory at")
    proxy: dict[str, Any] = {}
    if settings.BEHIND_HTTPS_PROXY:
        proxy = {"trusted_proxy": "*", "trusted_proxy_headers": "x-forwarded-proto x-forwarded-for"}
    dispatchers: dict[int, Any] = {}
    server = waitress.create_server(
        get_internal_wsgi_application(),
        map=dispatchers,
        sockets=listeners,
        threads=_THREADS,
        connection_limit=_CONNECTIONS,
        asyncore_use_poll=True,
        ident="Baremo",
        max_request_body_size=settings.METERING_MAX_BYTES + _LARGEST_REQUEST_IN_FILES * settings.INTAKE_MAX_BYTES,
        **proxy,
    )
    for dispatcher in dispatchers.values():
        dispatcher.channel_class = StampingChannel
        if are_shared and dispatcher.accepting:
            _let_the_idlest_accept(dispatcher)
    return server


def _let_the_idlest_accept(listener: Any) -> None:
    """Every process wakes for a new connection. Each hesitates by its backlog, or one would take twice its share."""
    accept, backlog = listener.handle_accept, listener.task_dispatcher.queue

    def hesitate() -> None:
        time.sleep(min(len(backlog), _LONGEST_HESITATION) * _SWITCH_SECONDS)
        accept()

    listener.handle_accept = hesitate


@contextmanager
def _helpers(count: int, work: Callable[[], None]) -> Iterator[None]:
    """More processes on the same sockets, since one runs Python on one processor. They end when this one does."""

    def help_while_needed() -> None:
        os.close(alive)
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the first process
        threading.Thread(target=stop_when_alone, daemon=True).start()
        with suppress(KeyboardInterrupt):
            work()

    def stop_when_alone() -> None:
        os.read(watched, 1)
        os.kill(os.getpid(), signal.SIGTERM)

    connections.close_all()  # a connection cannot be shared, and no thread has started yet
    watched, alive = os.pipe()
    helpers = [multiprocessing.get_context("fork").Process(target=help_while_needed) for _ in range(count)]
    for helper in helpers:
        helper.start()
    try:
        yield
    finally:
        os.close(alive)
        for helper in helpers:
            helper.join()
