from tests.routes import Routes

NAMESPACES = ("deficit",)


def expectations(desk):
    return Routes({})
