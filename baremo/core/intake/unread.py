"""Lets a check on a row's cells run although another of its cells was refused, so that all errors come at once."""

from typing import NoReturn


class NeedsUnreadCell(Exception):
    """The check cannot go on until that cell is corrected."""


class _Unread:
    """Stands for a refused cell. It is there, so it is not reported as missing, but any use of it ends the check."""

    def _stop(self, *_: object) -> NoReturn:
        raise NeedsUnreadCell

    __getattr__ = __bool__ = __hash__ = __str__ = __format__ = __iter__ = __len__ = __getitem__ = _stop
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __int__ = __index__ = __round__ = __neg__ = __abs__ = _stop
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _stop


UNREAD = _Unread()
