from tests.routes import Routes

NAMESPACES = ("api",)


def expectations(desk):
    return Routes({})
