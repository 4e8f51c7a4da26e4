"""Fails if this checkout would break a program written against a release. Needs the releases' commits."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import griffe

ROOT = Path(__file__).resolve().parent.parent
RELEASES = {"0.1.0": "5e2fd506cf2680da86b3d6ceb7a6b1ea1df4642b"}
PROGRAMS = {"0.1.0": ("tests/desk.py", "tests/settlements/office.py")}
"""Written against that release. The tests run them, so they must stay as they were."""
_PROSE = ("description", "summary", "title")


def python_breaks(old: Path, new: Path) -> Iterator[str]:
    """A constant may take another value, and a class more bases."""
    before, after = (griffe.load(root / "baremo", search_paths=[root], allow_inspection=False) for root in (old, new))
    for breakage in griffe.find_breaking_changes(before, after):
        if breakage.kind is not griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE:
            parameter = getattr(breakage.old_value or breakage.new_value, "name", "")
            yield f"{breakage.obj.path}: {breakage.kind.value} {parameter}".strip()


def command_breaks(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    yield from (f"the command {name} is gone" for name in old.keys() - new.keys())
    for name in old.keys() & new.keys():
        for flag, was in old[name].items():
            if (now := new[name].get(flag)) is None:
                yield f"{name} {flag} is gone"
            elif _takes_less(was, now):
                yield f"{name} {flag} has changed from {was} to {now}"
        added = new[name].keys() - old[name].keys()
        yield from (f"{name} now needs {flag}" for flag in added if new[name][flag]["required"])


def _takes_less(was: dict[str, Any], now: dict[str, Any]) -> bool:
    lost_choices = now["choices"] and not (was["choices"] and set(was["choices"]) <= set(now["choices"]))
    is_read_otherwise = (was["values"], was["default"]) != (now["values"], now["default"])
    return bool(lost_choices or is_read_otherwise or now["required"] > was["required"])


def openapi_breaks(old: Any, new: Any, where: str = "openapi") -> Iterator[str]:
    """The document may only gain operations, answers, fields, values and optional parameters."""
    key = where.rpartition(" > ")[2]
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            if name in _PROSE and isinstance(value, str):
                continue
            if name in new:
                yield from openapi_breaks(value, new[name], f"{where} > {name}")
            else:
                yield f"{where} > {name} is gone"
        if "required" in new and "required" not in old:
            yield f"{where} requires more"
    elif key == "parameters":
        before, after = ({f"{each['in']} {each['name']}": each for each in side} for side in (old, new))
        yield from openapi_breaks(before, after, f"{where} by name")
        yield from (f"{where} now needs {name}" for name in after.keys() - before.keys() if after[name]["required"])
    elif isinstance(old, list) and isinstance(new, list):
        # An answer may promise more fields, and a request may not demand more.
        may_grow = key != "required" or "requestBody" not in where
        if any(item not in new for item in old) or (len(new) > len(old) and not may_grow):
            yield f"{where} has changed from {old} to {new}"
    elif old != new:
        yield f"{where} has changed from {old} to {new}"


def interface_breaks(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    yield from command_breaks(old["commands"], new["commands"])
    yield from (f"the route {route} is gone" for route in old["routes"] if route not in new["routes"])
    yield from openapi_breaks(old["openapi"], new["openapi"])


def described(root: Path, scratch: Path) -> dict[str, Any]:
    program = [sys.executable, str(ROOT / "scripts" / "describe_interface.py")]
    environment = os.environ | {"BAREMO_DATA_DIR": str(scratch / "state")}
    return json.loads(subprocess.check_output(program, cwd=root, env=environment))


def breaks_since(release: str, scratch: Path) -> Iterator[str]:
    old = scratch / release
    archive = subprocess.check_output(["git", "archive", RELEASES[release], "baremo", *PROGRAMS[release]], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as tree:
        tree.extractall(old, filter="data")
    yield from python_breaks(old, ROOT)
    yield from interface_breaks(described(old, scratch), described(ROOT, scratch))
    for program in PROGRAMS[release]:
        if (old / program).read_bytes() != (ROOT / program).read_bytes():
            yield f"{program} has been edited"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        found = [f"{release}: {each}" for release in RELEASES for each in breaks_since(release, Path(temporary))]
    print("\n".join(found) or f"Nothing breaks a program written against {', '.join(RELEASES)}.")
    sys.exit(bool(found))
