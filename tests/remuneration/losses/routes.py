from tests.routes import Routes

NAMESPACES = ("losses",)


def expectations(desk):
    return Routes({})
