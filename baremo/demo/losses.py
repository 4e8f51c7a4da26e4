from baremo.core.models import User

ACCOUNTS: dict[str, str] = {}


def load(users: dict[str, User]) -> None:
    pass
