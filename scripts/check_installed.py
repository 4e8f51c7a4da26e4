"""Installs Baremo in a new environment, and uses it outside the checkout.

First from a wheel, at the lowest versions that it claims to work with, where the quick tier of the tests must pass too
and leaves its coverage data.
Then with pip from its git URL, which gives the last commit. Needs git, redis-server and the checkout's own uv.
"""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http.cookiejar import CookieJar
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

ROOT = Path(__file__).resolve().parent.parent
PASSWORD = "solo para esta prueba"
PATIENCE_SECONDS = 1800
DRAFT_IN_A_WORKER = """
import time
from baremo.cases.models import Calculation
from baremo.cases.services.documents import start_draft
calculation = Calculation.objects.filter(case__procedure="transmission").latest("pk")
job = start_draft(calculation.created_by, calculation)
while job.state in (job.State.QUEUED, job.State.RUNNING):
    time.sleep(0.2)
    job.refresh_from_db()
print(job.state, job.error)
"""


def expect(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"The installed package fails: {what}")


def run(*command: object, cwd: Path = ROOT, env: dict[str, str] | None = None) -> str:
    arguments = list(map(str, command))
    done = subprocess.run(
        arguments, cwd=cwd, env=env, capture_output=True, text=True, timeout=PATIENCE_SECONDS, check=False
    )
    expect(done.returncode == 0, f"{' '.join(arguments)}\n{done.stdout}{done.stderr}")
    return done.stdout


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class Installed:
    """The `baremo` command, in a folder and a home of its own, with none of the checkout's settings."""

    def __init__(self, environment: Path, folder: Path) -> None:
        folder.mkdir()
        self.program, self.folder = environment / "bin" / "baremo", folder
        self.package = next(environment.glob("lib/*/site-packages/baremo"))
        self.variables = {"PATH": os.environ["PATH"], "HOME": str(folder), "LANG": "C.UTF-8"}

    def __call__(self, *arguments: object, **variables: str) -> str:
        return run(self.program, *arguments, cwd=self.folder, env=self.variables | variables)

    @contextmanager
    def started(self, command: list[object], ready: str, **variables: str) -> Iterator[str]:
        """Yields what `ready` matches in its output. It must then stop cleanly."""
        log = self.folder / f"{time.monotonic_ns()}.log"
        with log.open("w") as file:
            process = subprocess.Popen(
                list(map(str, command)), cwd=self.folder, env=self.variables | variables, stdout=file, stderr=file
            )
        try:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not (found := re.search(ready, log.read_text())):
                expect(process.poll() is None and time.monotonic() < deadline, f"{command}\n{log.read_text()}")
                time.sleep(0.2)
            yield found[0]
        finally:
            process.terminate()
            process.wait(60)
        expect(process.returncode == 0, f"{command} did not stop cleanly\n{log.read_text()}")

    @contextmanager
    def site(self, command: str, user: str, **variables: str) -> Iterator[Callable[[str], str]]:
        """Yields a way to read its pages, signed in, each with the stylesheets and scripts that it names."""
        with self.started([self.program, command, "--port", 0], r"http://[\d.]+:\d+(?=/)", **variables) as address:
            browser = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))

            def read(path: str, form: bytes | None = None) -> str:
                page = str(browser.open(address + path, form).read().decode())
                assets = re.findall(r'"(/static/[^"]+)"', page)
                expect(assets and all(browser.open(address + asset).read() for asset in assets), f"assets of {path}")
                return page

            token = re.findall(r'csrfmiddlewaretoken" value="(\w+)', read("/accounts/login/"))[0]
            form = urlencode({"login": user, "password": PASSWORD, "csrfmiddlewaretoken": token})
            expect("Salir" in read("/accounts/login/", form.encode()), f"{user} cannot sign in")
            yield read


def check_files(baremo: Installed) -> None:
    tracked = run("git", "ls-files", "baremo").splitlines()
    missing = [name for name in tracked if not (baremo.package.parent / name).exists()]
    expect(not missing, f"it lacks {missing}")
    for command in baremo.package.glob("**/management/commands/[a-z]*.py"):
        expect(f"baremo {command.stem}" in baremo(command.stem, "--help"), f"{command.stem} --help")


def check_calculations(baremo: Installed) -> None:
    baremo("generate_inventory", "--rows", 20, "--output", "inventario.csv")
    result = json.loads(baremo("calculate_remuneration", "inventario.csv", "--year", 2020, "--json", "--output", "."))
    expect(len(result["instalaciones"]) == 20, "calculate_remuneration")
    expect((baremo.folder / "resolucion.pdf").read_bytes().startswith(b"%PDF"), "the resolution")
    (baremo.folder / "titulares.csv").write_text("empresa,porcentaje\nA,60\nB,40\n")
    terms = "--year 2013 --amount 1000 --initial-rate 1 --final-rate 2 --closing-date 2014-11-26 --term 15 --json"
    expect(json.loads(baremo("calculate_deficit", "titulares.csv", *terms.split())), "calculate_deficit")


def check_demo_and_worker(baremo: Installed) -> None:
    with baremo.site("demo", "instructor", BAREMO_DEMO_PASSWORD=PASSWORD) as read:
        expect("162 de 162" in read("/demostracion/"), "the demo's published figures")
    port = free_port()
    demo = {"BAREMO_DEMO": "1", "REDIS_URL": f"redis://127.0.0.1:{port}/0"}
    with (
        baremo.started(["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""], "Ready to accept"),
        baremo.started([baremo.program, "worker", "--concurrency", 1], r" ready\.", **demo),
    ):
        outcome = baremo("shell", "-v", 0, "-c", DRAFT_IN_A_WORKER, **demo).strip()
        expect(outcome == "terminada", f"a worker's job ends as: {outcome}")
    for command in ("verify", "replay"):
        baremo(command, BAREMO_DEMO="1")


def check_real_instance(baremo: Installed) -> None:
    baremo("prepare")
    account = ("--noinput", "--username", "admin", "--email", "admin@example.org")
    baremo("createsuperuser", *account, DJANGO_SUPERUSER_PASSWORD=PASSWORD)
    with baremo.site("serve", "admin") as read:
        expect("RAP/DE" not in read("/publico/"), "a real instance shows the demo's data")
    baremo("export_parameters", "parametros.zip")
    baremo("calculate_remuneration", "inventario.csv", "--year", 2020, "--parameters", "parametros.zip")
    baremo("backup", "copia.zip")
    expect("Todo coincide" in baremo("restore", "copia.zip", BAREMO_DATA_DIR="restaurada"), "restore")


def check_all(baremo: Installed, *checks: Callable[[Installed], None]) -> None:
    for check in checks:
        check(baremo)
        print(f"{baremo.folder.name}: {check.__name__} passes", flush=True)


def main(scratch: Path) -> None:
    uv = Path(sys.executable).with_name("uv")
    floors, pinned = scratch / "floors-environment", scratch / "pinned-environment"
    run(uv, "build", "--wheel", "--out-dir", scratch, ROOT)
    run(uv, "venv", "--python", sys.executable, floors)
    install = (uv, "pip", "install", "--compile-bytecode", "--python")
    run(*install, floors, "--resolution", "lowest-direct", "-r", ROOT / "pyproject.toml")
    run(*install, floors, next(scratch.glob("*.whl")))
    # Before the tests' own libraries are there, since one of them could hide a missing dependency.
    check_all(Installed(floors, scratch / "wheel"), check_calculations, check_demo_and_worker, check_real_instance)
    run(*install, floors, "-r", ROOT / "requirements-dev.txt")
    options = ("--quick", "--quiet", "--numprocesses=logical", "--dist=worksteal", "--cov", "--cov-report=")
    tests = run(floors / "bin" / "python", "-m", "pytest", *options)
    print(f"At the lowest versions: {tests.splitlines()[-1]}", flush=True)

    run(sys.executable, "-m", "venv", pinned)
    run(*install, pinned, "-r", ROOT / "requirements.txt")
    run(pinned / "bin" / "pip", "install", "--quiet", f"git+{ROOT.as_uri()}", cwd=scratch)
    check_all(Installed(pinned, scratch / "git"), check_files, check_calculations, check_real_instance)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
