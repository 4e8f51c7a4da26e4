"""What an app says about a kind of file in order to have it uploaded, checked and versioned."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

from baremo.core.intake import DecimalMark, Problem, Reading, Schema, read_table
from baremo.core.models import Upload


@dataclass
class Review:
    warnings: list[Problem] = field(default_factory=list)
    summary: list[tuple[str, str]] = field(default_factory=list)


class UploadKind(ABC):
    key: str
    label: str
    takes_attachments = False
    replaces_earlier = True
    """Whether an accepted upload takes the place of the one before, or adds to it."""

    @abstractmethod
    def schema(self, year: int) -> Schema: ...

    def schema_for(self, upload: Upload) -> Schema:
        return self.schema(upload.year)

    def read(self, upload: Upload, mark: DecimalMark | None, progress: Callable[[float], None]) -> Reading:
        """The rows that the reading holds after `review` are stored. A kind may keep what it read in its own way."""
        return read_table(upload.file.path.read_bytes(), self.schema_for(upload), mark)

    def row_count(self, reading: Reading) -> int:
        return len(reading.rows)

    def review(self, upload: Upload, reading: Reading) -> Review:
        """Check the rows together, adding what is wrong to `reading.problems`."""
        return Review()

    def accept(self, upload: Upload, reading: Reading) -> None:  # noqa: B027
        """Act on a sound file, in the transaction that accepts it. A `UserError` undoes everything."""

    def reference_lists(self, year: int) -> dict[str, list[tuple[str, str]]]:
        """Codes and their meanings, for the template's extra sheets."""
        return {}

    @abstractmethod
    def form_url(self, upload: Upload) -> str:
        """Where the next version is uploaded."""

    @abstractmethod
    def home(self, upload: Upload) -> tuple[str, str]:
        """The name and address of the page that the upload belongs to."""


KINDS: dict[str, UploadKind] = {}


def register(kind: UploadKind) -> None:
    if KINDS.setdefault(kind.key, kind) is not kind:
        raise ValueError(f"Two kinds of upload are called {kind.key}")
