"""XML with one element per row, whose fields are its children or its attributes."""

import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice

from baremo.core.formatting import listing
from baremo.core.intake.cells import NumberedRow, Sheet
from baremo.core.intake.containers.markup import Attributes, Handler, chunks, local_name, parse
from baremo.core.intake.limits import check_height, check_width
from baremo.core.intake.problems import UnreadableFile
from baremo.core.intake.schema import Schema
from baremo.core.intake.units import Units

_Record = dict[str, str]
_UNIT_ATTRIBUTES = {"unidad", "unidades", "unit", "moneda", "escala"}
_OPENING_TAG = re.compile(rb"<([^\s<>/?!]++)")
_SAMPLE, _MOST_REMARKS = 2**18, 100


class _Records(Handler):
    def __init__(self) -> None:
        super().__init__()
        self.by_tag: dict[str, list[_Record]] = defaultdict(list)
        self.repeated: dict[str, str] = {}
        self.ancestors: dict[str, set[str]] = defaultdict(set)
        self.units: set[tuple[str, str]] = set()
        self._open: list[_Record] = [{}]
        self._names = [""]
        self._is_leaf = False

    def start(self, name: str, attributes: Attributes) -> None:
        fields = {local_name(key): v for key, v in attributes.items() if not key.startswith(("xmlns", "xsi:"))}
        self._open.append(fields)
        self._names.append(name)
        self._is_leaf = True
        self.text.clear()

    def end(self, name: str) -> None:
        fields, text = self._open.pop(), self.take_text().strip()
        self._names.pop()
        if self._is_leaf and (text or not fields):
            if name in self._open[-1]:
                self.repeated[self._names[-1]] = name
            self._open[-1][name] = text
            self.units.update((name, unit) for key, unit in fields.items() if key.lower() in _UNIT_ATTRIBUTES)
        elif fields:
            self.ancestors[name].update(self._names)
            self.by_tag[name].append(fields)
            check_height(len(self.by_tag[name]))
        self._is_leaf = False


def sheet(content: bytes, schema: Schema, notices: list[str]) -> Sheet:
    """`content` is in UTF-8, whatever it declares."""
    _count(content)
    found, stream = _Records(), io.BytesIO(content)
    stream.seek(content.index(b"<"))
    parse(chunks(stream), found, "utf-8")
    known = {
        tag: {column.name for name in _field_names(records) if (column := schema.column_for(name))}
        for tag, records in found.by_tag.items()
    }
    if not any(known.values()):
        raise UnreadableFile(f"El XML debe tener un elemento por fila, con {listing(schema.needed)}.")
    best = max(known, key=lambda tag: len(known[tag]))
    # Lines, bays and machines may each have their own element.
    key = {name for name in schema.unique or schema.needed if name in schema.needed}
    tags = [tag for tag in known if tag == best or (len(known[tag]) > 1 and known[tag] >= key)]
    for tag in known:
        if tag in tags:
            if tag in found.repeated:
                raise UnreadableFile(f"Un elemento «{tag}» repite el campo «{found.repeated[tag]}». Deje solo uno.")
        elif found.ancestors[tag].intersection(tags) and (known[tag] or schema.column_for(tag)):
            raise UnreadableFile(f"«{tag}» lleva datos anidados. Cada campo debe ser un hijo o un atributo de su fila.")
        else:
            notices.append(f"Se han ignorado los datos del elemento «{tag}», que no es una fila.")
    for name, unit in sorted(found.units):
        if (column := schema.column_for(name)) and (
            not column.takes_unit(unit) or Units([column]).contradicted_by(unit)
        ):
            raise UnreadableFile(f"«{name}» dice ir en «{unit}», que no es la unidad de ese campo.")
    others = (record for tag in known if tag not in tags for record in found.by_tag[tag])
    remarks = [f"({text})" for record in islice(others, _MOST_REMARKS) for text in record.values()]
    return Sheet("", _rows([record for tag in tags for record in found.by_tag[tag]]), remarks=remarks[:_MOST_REMARKS])


def _count(content: bytes) -> None:
    """No element is in a row twice, so the commonest one shows too many rows before any is parsed."""
    middle = len(content) // 2
    for name, _ in Counter(_OPENING_TAG.findall(content, middle, middle + _SAMPLE)).most_common(1):
        check_height(sum(content.count(b"<" + name + bytes([following])) for following in b">/ \t\r\n"))


def _field_names(records: list[_Record]) -> list[str]:
    return list(dict.fromkeys(name for record in records for name in record))


def _rows(records: list[_Record]) -> Iterator[NumberedRow]:
    names = _field_names(records)
    check_width(len(names), 1)
    yield 0, list(names)
    for row, record in enumerate(records, 1):
        yield row, [record.get(name, "") for name in names]
