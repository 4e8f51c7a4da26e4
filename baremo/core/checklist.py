"""What an administrator must set up. An app registers its steps in a module named `setup_steps`, found by that name."""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from django.utils.module_loading import autodiscover_modules

State = Literal["ok", "missing", "warning", "error"]
"""«missing» keeps the checklist open and «warning» does not. An «error» stays on the home page after it has ended."""

_TAGS = {
    "ok": ("Hecho", "good"),
    "missing": ("Falta", "bad"),
    "warning": ("Conviene", "warn"),
    "error": ("Falla", "bad"),
}


class Step(NamedTuple):
    title: str
    state: State
    text: str
    url: str = ""
    """The page where it is done, if there is one."""

    @property
    def label(self) -> str:
        return _TAGS[self.state][0]

    @property
    def tone(self) -> str:
        return _TAGS[self.state][1]


Source = Callable[[], Iterable[Step]]
_SOURCES: list[tuple[int, Source]] = []


def register(position: int) -> Callable[[Source], Source]:
    """For a function that only reads, and is quick: it runs for each home page that an administrator opens."""

    def add(source: Source) -> Source:
        _SOURCES.append((position, source))
        return source

    return add


class Checklist(list[Step]):
    def _in(self, state: State) -> list[Step]:
        return [step for step in self if step.state == state]

    @property
    def missing(self) -> list[Step]:
        return self._in("missing")

    @property
    def warnings(self) -> list[Step]:
        return self._in("warning")

    @property
    def errors(self) -> list[Step]:
        return self._in("error")


def current() -> Checklist:
    autodiscover_modules("setup_steps")
    return Checklist(step for _, source in sorted(_SOURCES, key=lambda entry: entry[0]) for step in source())
