class UserError(Exception):
    """Something the user can put right. Its text is Spanish and is shown as it is."""


class Busy(UserError):
    """The wait for the database ran out. Nothing was stored, and the same act may work later."""

    def __init__(self) -> None:
        super().__init__("La base de datos está ocupada, y no se ha guardado nada. Vuelva a intentarlo en un minuto.")


class UnderWay(Exception):
    """What a request asks for is not ready, and its progress shows at `url`."""

    def __init__(self, url: str) -> None:
        self.url = url
