class UserError(Exception):
    """Something the user can put right. Its text is Spanish and is shown as it is."""


class Busy(UserError):
    """The wait for the database ran out. Nothing was stored, and the same act may work later."""

    def __init__(self) -> None:
        super().__init__("La base de datos está ocupada, y no se ha guardado nada. Vuelva a intentarlo en un minuto.")


class AwaitsScanner(UserError):
    """The antivirus has yet to judge a file. With a `file_id`, its verdict will come by itself."""

    def __init__(self, message: str, file_id: int | None = None) -> None:
        super().__init__(message)
        self.file_id = file_id


class Infected(UserError):
    def __init__(self, name: str, finding: str) -> None:
        super().__init__(f"El antivirus ha bloqueado «{name}» ({finding}), y no se abre. Hace falta una copia limpia.")


class UnderWay(Exception):
    """What a request asks for is not ready, and its progress shows at `url`."""

    def __init__(self, url: str) -> None:
        self.url = url
