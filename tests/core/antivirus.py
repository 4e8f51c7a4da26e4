"""Debian's clamd on a socket of its own, knowing one signature: that of a harmless sentence."""

import signal
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from tests.support import program

MARKED = b"Frase inofensiva que la firma de estas pruebas reconoce"
FINDING = "Baremo.Prueba.UNOFFICIAL"


class Daemon:
    def __init__(self, folder):
        self.folder, self.socket, self.process = folder, folder / "clamd.sock", None
        (folder / "signatures").mkdir()

    def start(self, *, sought=MARKED, **options):
        (self.folder / "signatures" / "own.ndb").write_text(f"Baremo.Prueba:0:*:{sought.hex()}\n")
        given = {"Foreground": "yes", "LocalSocket": self.socket, "DatabaseDirectory": self.folder / "signatures"}
        given |= {"TemporaryDirectory": self.folder, "StreamMaxLength": "1M", "AlertExceedsMax": "yes"} | options
        (self.folder / "clamd.conf").write_text("".join(f"{name} {value}\n" for name, value in given.items()))
        command = [program("clamd", "/usr/sbin/clamd"), "-c", self.folder / "clamd.conf"]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        while not self.socket.exists():
            assert self.process.poll() is None
            time.sleep(0.02)

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()
        self.socket.unlink(missing_ok=True)

    @contextmanager
    def frozen(self):
        self.process.send_signal(signal.SIGSTOP)
        yield
        self.process.send_signal(signal.SIGCONT)


@contextmanager
def daemon():
    with tempfile.TemporaryDirectory(prefix="clamd-") as folder:  # a socket's path must be short
        made = Daemon(Path(folder))
        try:
            yield made
        finally:
            made.stop()
