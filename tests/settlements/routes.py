from tests.routes import Routes

NAMESPACES = ("settlements",)


def expectations(desk):
    return Routes({})
