"""What `./run` does: prepare the environment, then hand over to pytest or to a management command.

Uses the standard library alone, and writes only to standard error.
"""

import ctypes
import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / "bin" / "python"
NO_ENVIRONMENT = "No se pudo crear el entorno. En Debian y Ubuntu: sudo apt-get install python3-venv"
PANGO_INSTALLERS = {
    "apt-get": "apt-get update && apt-get install -y libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0",
    "dnf": "dnf install -y pango",
    "pacman": "pacman -S --noconfirm pango",
    "apk": "apk add pango",
    "brew": "brew install pango",
}


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def succeeds(*command: str | Path) -> bool:
    return subprocess.run(command, stdin=subprocess.DEVNULL, stdout=sys.stderr, check=False).returncode == 0


def create_environment() -> None:
    if PYTHON.exists():
        return
    say("Creando el entorno de Python en .venv…")
    if not succeeds(os.path.realpath(sys.executable), "-m", "venv", "--clear", "--without-pip", ENVIRONMENT):
        sys.exit(NO_ENVIRONMENT)


def pip_installs(*what: str | Path) -> bool:
    if not ((ENVIRONMENT / "bin" / "pip").exists() or succeeds(PYTHON, "-m", "ensurepip", "--default-pip")):
        sys.exit(NO_ENVIRONMENT)
    return succeeds(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *what)


def uv_installs(*what: str | Path) -> bool:
    """uv is many times faster than pip. Without one on the path, pip fetches it."""
    own = ENVIRONMENT / "bin" / "uv"
    uv = own if own.exists() else shutil.which("uv")
    if uv is None and not pip_installs("--only-binary", ":all:", "uv"):
        return False
    return succeeds(uv or own, "pip", "install", "--quiet", "--python", PYTHON, *what)


def install(pin_file: str) -> None:
    pins = ROOT / pin_file
    stamp = ENVIRONMENT / f"{pin_file}.sha256"
    digest = hashlib.sha256(pins.read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return
    say(f"Instalando las dependencias de {pin_file}…")
    if not (uv_installs("-r", pins) or pip_installs("-r", pins)):
        sys.exit("No se pudieron instalar las dependencias. Revise la conexión y repita la orden.")
    stamp.write_text(digest)


def has_pango() -> bool:
    for name in ("libpangoft2-1.0.so.0", "libpangoft2-1.0.dylib", "/opt/homebrew/lib/libpangoft2-1.0.dylib"):
        try:
            ctypes.CDLL(name)
        except OSError:
            continue
        return True
    return False


def ensure_pango() -> None:
    """WeasyPrint needs Pango. Without it everything but the PDFs works, so this never stops the launch."""
    if has_pango():
        return
    manager = next((name for name in PANGO_INSTALLERS if shutil.which(name)), None)
    if manager is None:
        say("Para generar los PDF falta la biblioteca Pango: instálela con el gestor de paquetes.")
        return
    command = PANGO_INSTALLERS[manager]
    needs_sudo = manager != "brew" and os.geteuid() != 0
    say("Falta Pango, que hace falta para los PDF. Se intenta instalar…")
    if needs_sudo:
        installed = bool(shutil.which("sudo")) and succeeds("sudo", "-n", "sh", "-c", command)
    else:
        installed = succeeds("sh", "-c", command)
    if not installed:
        say("Para generar los PDF, ejecute:\n  " + (f"sudo sh -c '{command}'" if needs_sudo else command))


def main(arguments: list[str]) -> None:
    name = arguments[0] if arguments else "demo"
    with (ROOT / ".venv.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        create_environment()
        install("requirements.txt")
        if name == "test":
            install("requirements-dev.txt")
        if name in {"demo", "serve", "worker", "test", "benchmark"} or "--output" in arguments:
            ensure_pango()
    # uv compiles nothing as it installs, so without bytecode every process would compile every library again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    if name == "test":
        os.chdir(ROOT)
        os.execv(PYTHON, [str(PYTHON), "-m", "pytest", "--numprocesses=logical", "--dist=worksteal", *arguments[1:]])
    os.execv(PYTHON, [str(PYTHON), str(ROOT / "manage.py"), name, *arguments[1:]])


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
