"""How an app tells `test_access.py` who may reach each of its routes."""

from collections.abc import Callable, Mapping, Set
from typing import NamedTuple

from baremo.core.models import User

OFFICER = {"officer"}
STAFF = {"officer", "approver", "admin"}
OWNER = STAFF | {"ree"}
PARTIES = OWNER | {"ufd"}
USERS = PARTIES | {"citizen"}
EVERYONE = USERS | {"visitor"}


class Routes(NamedTuple):
    expected: Mapping[str, tuple[list, Set[str]]]
    """By route: its arguments, and who gets past the door. «ree» owns the data, and «ufd» is another company."""
    secrets: tuple[str, ...] = ()
    """Text that nobody but `OWNER` may ever be sent."""
    token_for: Callable[[User], str] | None = None
    """With it, each user also sends this bearer token."""


def each(namespace, names, arguments, allowed):
    return {f"{namespace}:{name}": (arguments, allowed) for name in names.split()}
