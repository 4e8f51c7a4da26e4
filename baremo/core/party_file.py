"""The file of parties. A row adds a party, or changes in the one with its key the cells that are not blank."""

from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email, validate_unicode_slug

from baremo.core.identifiers import checked_nif
from baremo.core.intake import (
    BadValue,
    Choice,
    Column,
    DecimalMark,
    Flag,
    Key,
    Problem,
    Reading,
    Schema,
    Text,
    read_table,
)
from baremo.core.intake.cells import Cell
from baremo.core.intake.fields import Checked, Conventions
from baremo.core.models import Party
from baremo.core.text import identity


class Nif(Checked):
    def __init__(self) -> None:
        super().__init__(checked_nif)


class Email(Text):
    def parse(self, cell: Cell, conventions: Conventions) -> str:
        try:
            validate_email(text := super().parse(cell, conventions))
        except ValidationError as error:
            raise BadValue("Escriba una sola dirección de correo, completa.") from error
        return text


_KINDS = Choice(list(Party.Kind.values), {label: value for value, label in Party.Kind.choices})
SCHEMA = Schema(
    "sujetos",
    (
        Column("clave", Key(), "Clave", aliases=("codigo",), required=True, attribute="key"),
        Column(
            "nombre", Text(200), "Nombre", aliases=("denominacion", "razon social"), required=True, attribute="name"
        ),
        Column("tipo", _KINDS, "Tipo", attribute="kind"),
        Column("nif", Nif(), "NIF", aliases=("cif", "nif/cif"), attribute="nif"),
        Column("grupo", Text(200), "Grupo empresarial", attribute="group"),
        Column("contacto", Text(200), "Persona o unidad de contacto", attribute="contact"),
        Column("correo", Email(254), "Correo de avisos", aliases=("email", "correo electronico"), attribute="email"),
        Column("telefono", Text(30), "Teléfono", attribute="phone"),
        Column("domicilio", Text(300), "Domicilio", aliases=("direccion",), attribute="address"),
        Column("transporte", Flag(), "Titular de transporte", attribute="is_transmission_owner"),
        Column("distribuidora", Flag(), "Distribuidora", attribute="is_distributor"),
        Column("operador", Flag(), "Operador del sistema", attribute="is_system_operator"),
        Column("derechos_cobro", Flag(), "Titular de derechos de cobro", attribute="is_holder"),
        Column("consejo_consultivo", Flag(), "Miembro del Consejo Consultivo", attribute="in_advisory_council"),
    ),
    unique=("clave",),
    may_be_empty=False,
)


def read_parties(content: bytes, known: Iterable[Party], mark: DecimalMark | None = None) -> Reading:
    """Each row comes back whole: its blanks are filled from the party that it names, or with a new one's defaults."""
    reading = read_table(content, SCHEMA, mark)
    by_key = {identity(party.key): party for party in known}
    nif_holders = {party.nif: party.key for party in by_key.values() if party.nif}
    for number, values in reading.rows:
        party = by_key.get(identity(values["clave"])) or Party(key=values["clave"])
        values.update(_values_of(party) | values | {"clave": party.key})
        if party.pk is None and not validate_unicode_slug.regex.match(party.key):
            message = "Una clave solo lleva letras, cifras y guiones, sin espacios ni puntos."
            reading.problems.append(Problem(message, number, "clave", party.key))
        if (nif := values.get("nif")) and nif_holders.setdefault(nif, party.key) != party.key:
            reading.problems.append(Problem(f"Ese NIF ya es del sujeto {nif_holders[nif]}.", number, "nif", nif))
    return reading


def _values_of(party: Party) -> dict[str, Any]:
    return {column.name: value for column in SCHEMA.columns if (value := getattr(party, column.attribute)) != ""}
