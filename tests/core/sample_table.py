from baremo.core.intake import Choice, Column, Date, Flag, Key, Number, Schema, Text, Unit, read_table

SCHEMA = Schema(
    "muestra",
    (
        Column("codigo", Key(), "Código", aliases=("Código Instalación",), required=True),
        Column("nombre", Text(), "Nombre"),
        Column("importe", Number(Unit.EUROS, minimum=-(10**12)), "Importe"),
        Column("longitud", Number(), "Longitud"),
        Column("cuota", Number(Unit.PERCENT, maximum=100), "Cuota"),
        Column("theta", Number(Unit.FRACTION, maximum=1), "Theta"),
        Column("fecha", Date(bare_year=True), "Fecha"),
        Column("activa", Flag(), "Activa"),
        Column("tipo", Choice([f"TI-{number:03}P" for number in range(90, 110)]), "Tipo"),
    ),
    unique=("codigo",),
)


def read(content, mark=None):
    return read_table(content.encode() if isinstance(content, str) else content, SCHEMA, mark)


def values(content, mark=None):
    return [row.values for row in read(content, mark).checked().rows]


def problems(content):
    return [str(problem) for problem in read(content).sorted_problems()]
