"""ClamAV's daemon. Files are streamed to it, so it may run as another user or on another host."""

import socket
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from django.conf import settings

GREETING_SECONDS = 2.0
_CHUNK_BYTES = 2**18
_LONGEST_REPLY = 4096
_LIMIT_ALERT = "Heuristics.Limits.Exceeded"


class Unanswered(Exception):
    """There is no verdict. Its text says why, in Spanish."""


def is_set() -> bool:
    return bool(settings.CLAMD)


def version() -> str:
    """The engine's and its signatures'. A frozen daemon still accepts connections, so this is the proof of life."""
    with _connection(GREETING_SECONDS) as daemon:
        daemon.sendall(b"zVERSION\0")
        reply = _reply(daemon)
    if not reply.startswith("ClamAV"):
        raise Unanswered("Lo que responde en BAREMO_CLAMD no es ClamAV, o no admite la orden VERSION.")
    return reply


def fault() -> str:
    """Why it cannot be used now, or nothing."""
    try:
        version()
    except Unanswered as error:
        return str(error)
    return ""


def finding_in(file: IO[bytes], seconds: float) -> str:
    """The name of the signature that matches, or nothing if the file is clean."""
    with _connection(seconds) as daemon:
        with suppress(ConnectionError):  # past its limit it hangs up, having said why
            daemon.sendall(b"zINSTREAM\0")
            while chunk := file.read(_CHUNK_BYTES):
                daemon.sendall(struct.pack("!I", len(chunk)) + chunk)
            daemon.sendall(struct.pack("!I", 0))
        return verdict_of(_reply(daemon))


def verdict_of(reply: str) -> str:
    verdict = reply.removeprefix("stream: ")
    if verdict == "OK":
        return ""
    if "size limit exceeded" in verdict:
        raise Unanswered("Es mayor de lo que admite el antivirus: un administrador debe subir su StreamMaxLength.")
    if verdict.startswith(_LIMIT_ALERT):
        limit = verdict.removeprefix(_LIMIT_ALERT).removesuffix(" FOUND").lstrip(".") or "límite"
        raise Unanswered(f"El antivirus no ha podido leerlo entero: un administrador debe subir su {limit}.")
    if verdict.endswith(" FOUND"):
        return verdict.removesuffix(" FOUND")
    raise Unanswered(f"El antivirus ha respondido con un error: {verdict[:150]}")


@contextmanager
def _connection(seconds: float) -> Iterator[socket.socket]:
    try:
        with _connect(settings.CLAMD) as daemon:
            daemon.settimeout(seconds)
            yield daemon
    except TimeoutError as error:
        raise Unanswered("El antivirus no responde a tiempo.") from error
    except OSError as error:
        raise Unanswered("No se puede conectar con el antivirus.") from error


def _connect(address: str) -> socket.socket:
    if address.startswith("/"):
        daemon = socket.socket(socket.AF_UNIX)
        try:
            daemon.settimeout(GREETING_SECONDS)
            daemon.connect(address)
        except OSError:
            daemon.close()
            raise
        return daemon
    host, _, port = address.rpartition(":")
    if not (host and port.isdecimal() and int(port) < 2**16):
        raise Unanswered("BAREMO_CLAMD debe ser la ruta absoluta de un socket, o servidor:puerto.")
    try:
        return socket.create_connection((host.strip("[]"), int(port)), GREETING_SECONDS)
    except UnicodeError as error:
        raise Unanswered("BAREMO_CLAMD no lleva un nombre de servidor válido.") from error


def _reply(daemon: socket.socket) -> str:
    reply = b""
    while b"\0" not in reply:
        if len(reply) > _LONGEST_REPLY or not (more := daemon.recv(_LONGEST_REPLY)):
            raise Unanswered("El antivirus ha cortado la conexión sin responder.")
        reply += more
    return reply.partition(b"\0")[0].decode(errors="replace")
