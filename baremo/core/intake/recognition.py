"""Which of several kinds of table a file is, by its headings."""

from collections.abc import Sequence
from pathlib import PurePath

from baremo.core.errors import UserError
from baremo.core.formatting import listing
from baremo.core.intake import containers
from baremo.core.intake.layout import find_layout
from baremo.core.intake.problems import UnreadableFile
from baremo.core.intake.schema import Schema
from baremo.core.text import fold


def recognise(content: bytes, name: str, schemas: Sequence[Schema]) -> Schema:
    """The one that has most of the file's columns and lacks none that it needs. The file's name breaks a tie."""
    matched: dict[str, int] = {}
    refusals = set()
    for schema in schemas:
        try:
            with containers.damage_reported():
                layout = find_layout(containers.open_sheets(content, schema, []), schema)
        except UnreadableFile as error:
            refusals.add(str(error))
            continue
        if len(layout.columns) > len(layout.unknown) or _is_named(name, schema):
            matched[schema.name] = len(layout.columns)
    best = [schema for schema in schemas if matched.get(schema.name, -1) == max(matched.values(), default=0)]
    best = [schema for schema in best if _is_named(name, schema)] or best
    if len(best) == 1:
        return best[0]
    if best:
        options = listing((f"«{schema.name}»" for schema in best), "o")
        raise UserError(f"{name}: puede ser {options}. Ponga en su nombre cuál es.")
    if len(refusals) == 1 and not matched:
        raise UserError(f"{name}: {refusals.pop()}")
    raise UserError(f"{name}: sus columnas no son las de ninguna plantilla, o le falta alguna obligatoria.")


def _is_named(name: str, schema: Schema) -> bool:
    return fold(schema.name) in fold(PurePath(name).stem)
