"""The comparison that CI makes with each release finds each kind of break, and lets additions pass."""

import copy
import json
import subprocess
import sys

import pytest

from scripts.check_compatibility import interface_breaks, python_breaks
from tests.support import ROOT

RELEASED = "LIMIT = 1\ndef pay(amount, day=None): ...\nclass Right:\n    year: int\n"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (RELEASED.replace("= 1", "= 2").replace("day=None", "day=None, *, late=False"), []),
        ("from baremo.moved import LIMIT, Right, pay\n", []),
        (RELEASED.replace("pay", "settle"), ["baremo.rules.pay: Public object was removed pay"]),
        (RELEASED.replace("day=None", "day"), ["baremo.rules.pay: Parameter is now required day"]),
        (RELEASED.replace("year", "term"), ["baremo.rules.Right.year: Public object was removed year"]),
    ],
)
def test_python_names_and_signatures(tmp_path, source, expected):
    for tree, modules in {"old": {"rules": RELEASED}, "new": {"rules": source, "moved": RELEASED}}.items():
        (tmp_path / tree / "baremo").mkdir(parents=True)
        for name, text in (modules | {"__init__": ""}).items():
            (tmp_path / tree / "baremo" / f"{name}.py").write_text(text)
    assert list(python_breaks(tmp_path / "old", tmp_path / "new")) == expected


@pytest.fixture(scope="module")
def interface():
    return json.loads(subprocess.check_output([sys.executable, "scripts/describe_interface.py"], cwd=ROOT))


def schema(described, name):
    return described["openapi"]["components"]["schemas"][name]


def listing(described):
    return described["openapi"]["paths"]["/api/v1/expedientes"]["get"]


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda new: new["commands"].pop("verify"), "the command verify is gone"),
        (lambda new: new["commands"]["serve"].pop("--port"), "serve --port is gone"),
        (lambda new: new["commands"]["serve"]["--host"].update(required=True), "serve --host has changed"),
        (lambda new: new["commands"]["benchmark"]["--only"]["choices"].pop(), "benchmark --only has changed"),
        (lambda new: new["commands"]["serve"].update({"--key": {"required": True}}), "serve now needs --key"),
        (lambda new: new["routes"].remove("/healthz (core:health)"), "the route /healthz"),
        (lambda new: schema(new, "Calculo")["properties"].pop("sha256"), "sha256 is gone"),
        (lambda new: schema(new, "Calculo")["properties"]["id"].update(type="string"), "from integer to string"),
        (lambda new: listing(new)["parameters"][0].update(required=True), "from False to True"),
        (
            lambda new: listing(new)["parameters"].append({"in": "query", "name": "a", "required": True}),
            "needs query a",
        ),
    ],
)
def test_flags_routes_and_the_api(interface, change, complaint):
    changed = copy.deepcopy(interface)
    change(changed)
    [found] = interface_breaks(interface, changed)
    assert complaint in found


def test_additions_break_nothing(interface):
    grown = copy.deepcopy(interface)
    grown["commands"]["serve"]["--key"] = {"required": False}
    grown["routes"].append("/nueva/ (core:new)")
    schema(grown, "Calculo")["properties"]["nuevo"] = {"type": "string"}
    schema(grown, "Calculo")["required"].append("nuevo")
    listing(grown)["summary"] = "Otro resumen"
    assert list(interface_breaks(interface, grown)) == []
