"""Prints, as JSON, the commands' flags, the routes and the OpenAPI document of the Baremo in the current folder."""

import json
import os
import sys
from argparse import Action
from collections.abc import Iterator
from typing import Any

import django
from django.core.management import get_commands, load_command_class
from django.urls import URLResolver, get_resolver


def argument(action: Action) -> dict[str, Any]:
    return {
        "required": action.required,
        "values": action.nargs,
        "default": str(action.default),
        "choices": action.choices and list(map(str, action.choices)),
    }


def commands() -> dict[str, dict[str, Any]]:
    found = {}
    for name, app in get_commands().items():
        if app.startswith("baremo"):
            actions = load_command_class(app, name).create_parser("baremo", name)._actions
            found[name] = {flag: argument(action) for action in actions for flag in action.option_strings}
            positional = (action for action in actions if not action.option_strings)
            found[name] |= {f"argument {place}": argument(action) for place, action in enumerate(positional, 1)}
    return found


def routes(resolver: URLResolver, namespace: str = "", prefix: str = "") -> Iterator[str]:
    for entry in resolver.url_patterns:
        if isinstance(entry, URLResolver):
            inner = f"{namespace}{entry.namespace}:" if entry.namespace else namespace
            yield from routes(entry, inner, f"{prefix}{entry.pattern}")
        else:
            yield f"/{prefix}{entry.pattern} ({namespace}{entry.name})"


if __name__ == "__main__":
    sys.path.insert(0, os.curdir)
    os.environ["DJANGO_SETTINGS_MODULE"] = "baremo.config.settings"
    django.setup()
    from baremo.api.v1 import api

    described = {"commands": commands(), "routes": list(routes(get_resolver())), "openapi": api.get_openapi_schema()}
    print(json.dumps(described))
