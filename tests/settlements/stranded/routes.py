from tests.routes import Routes

NAMESPACES = ("stranded",)


def expectations(desk):
    return Routes({})
