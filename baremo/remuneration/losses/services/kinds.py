"""How each kind of file is read, checked and kept."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from django.urls import reverse

from baremo.core import files
from baremo.core.errors import UserError
from baremo.core.formatting import MONTHS, listing, number, short_date
from baremo.core.intake import DecimalMark, Problem, Reading, Schema
from baremo.core.models import Party, StoredFile, Upload
from baremo.core.text import fold, identity
from baremo.core.uploads.kinds import Review, UploadKind
from baremo.remuneration.losses.intake import schemas, sources, tables
from baremo.remuneration.losses.intake.extracts import index_of, pack, pack_metering
from baremo.remuneration.losses.intake.metering import MeteringReading, read_metering
from baremo.remuneration.losses.models import Extract
from baremo.remuneration.losses.rules.faults import Faults
from baremo.remuneration.losses.rules.hours import day_of, hours_of_month, hours_of_year, named
from baremo.remuneration.losses.rules.metering import consumption_series, note_gaps, span_of
from baremo.remuneration.losses.rules.published import Published, merged
from baremo.remuneration.losses.selectors.inputs import Input, in_force, month_of
from baremo.remuneration.losses.selectors.loading import extracts_of, named_sources
from baremo.remuneration.losses.selectors.surprises import surprises
from baremo.remuneration.losses.services.timeline import log_in_cases, log_in_yearly_cases

Progress = Callable[[float], None]


@dataclass
class Extraction(MeteringReading):
    """A reading that is kept as one file, and not row by row."""

    published: Published | None = None
    file: StoredFile | None = None


def registered_distributors() -> dict[str, Party]:
    return {identity(party.key): party for party in Party.objects.filter(is_distributor=True)}


def _unregistered(keys: Iterable[str]) -> list[Problem]:
    unknown = sorted(set(keys) - registered_distributors().keys())
    message = (
        f"No están dadas de alta como distribuidoras: {listing(unknown[:50])}. Hasta entonces no se podrá calcular."
    )
    return [Problem(message, column="distribuidora")] if unknown else []


class Kind(UploadKind):
    def __init__(self, source: Input, label: str, columns: Schema, purpose: str) -> None:
        self.source, self.label, self.columns, self.purpose = source, label, columns, purpose
        self.key, self.replaces_earlier = source.kind, not source.accumulates

    def schema(self, year: int) -> Schema:
        return self.columns

    def url(self, year: int) -> str:
        return reverse("losses:input", args=[year, self.source])

    def form_url(self, upload: Upload) -> str:
        return self.url(upload.year)

    def home(self, upload: Upload) -> tuple[str, str]:
        return f"{self.label} de {upload.year}", self.url(upload.year)

    def describe(self, upload: Upload) -> str:
        return f"{self.label} de {upload.year}"

    def row_count(self, reading: Reading) -> int:
        return reading.row_count if isinstance(reading, Extraction) else len(reading.rows)

    def accept(self, upload: Upload, reading: Reading) -> None:
        if isinstance(reading, Extraction) and reading.file:
            Extract.objects.create(upload=upload, file=files.saved(reading.file))
        summary = f"{self.describe(upload)}: se acepta «{upload.file.name}»"
        log_in_cases(upload.uploaded_by, upload.year, "losses.data", summary, sha256=upload.file.sha256)
        if self.source.is_energy:
            log_in_yearly_cases(upload.uploaded_by, upload.year, "losses.data", summary, sha256=upload.file.sha256)


class MeteringKind(Kind):
    def describe(self, upload: Upload) -> str:
        return f"{self.label} de {MONTHS[month_of(upload) - 1]} de {upload.year}"

    def form_url(self, upload: Upload) -> str:
        return f"{self.url(upload.year)}?mes={month_of(upload)}"

    def read(self, upload: Upload, mark: DecimalMark | None, progress: Progress) -> Reading:
        return Extraction(**vars(read_metering(upload.file.path, mark, progress=progress)))

    def review(self, upload: Upload, reading: Reading) -> Review:
        assert isinstance(reading, Extraction)
        if reading.problems:
            return Review()
        month, metering, faults = hours_of_month(upload.year, month_of(upload)), reading.metering, Faults()
        name, spans = f"{MONTHS[month_of(upload) - 1]} de {upload.year}", metering.spans()
        for key, span in sorted(spans.items()):
            if span[0] in month and span[-1] in month:
                note_gaps(faults, key, span, metering[key])
            else:
                outside = (hour for series in metering[key].values() for hour in series.hours if hour not in month)
                faults.note(f"El envío es de {name}, y hay medidas de otro mes", outside)
        reading.problems += map(Problem, faults.messages())
        if reading.problems:
            return Review()
        for key, span in sorted(spans.items()):
            faults.note(f"El mes de {key} está incompleto: no tiene medidas", set(month).difference(span))
            consumed = (series.hours for series in consumption_series(metering[key]))
            faults.note(f"{key} tiene energía en frontera y ningún consumo horario", set(span).difference(*consumed))
        index, whole = index_of(metering), span_of(spans.values())
        reading.file = files.write("medidas.extracto", pack_metering(metering, index))
        summary = [
            ("Mes", name),
            ("Días", f"Del {short_date(day_of(whole[0]))} al {short_date(day_of(whole[-1]))}"),
            ("Distribuidoras", number(len(metering))),
            ("Filas", number(reading.row_count)),
            ("Consumo", f"{number(sum(index.consumption.values()), 0)} kWh"),
        ]
        warnings = [*surprises(upload, index), *faults.messages()]
        return Review([*_unregistered(metering), *map(Problem, warnings)], summary)


class PublishedKind(Kind):
    def __init__(self, source: Input, label: str, files_of: sources.Source, purpose: str) -> None:
        super().__init__(source, label, files_of.schema, purpose)
        self._files_of = files_of

    def read(self, upload: Upload, mark: DecimalMark | None, progress: Progress) -> Reading:
        published, readings = sources.read_published(self._files_of, [(upload.file.name, upload.file.path)], mark)
        return Extraction(
            problems=[replace(p, message=f"{r.name}: {p.message}") for r in readings for p in r.sorted_problems()],
            notices=[f"{reading.name}: {notice}" for reading in readings for notice in reading.notices][:50],
            needs_decimal_mark=any(reading.needs_decimal_mark for reading in readings),
            published=published,
        )

    def review(self, upload: Upload, reading: Reading) -> Review:
        assert isinstance(reading, Extraction)
        if reading.problems or reading.published is None:
            return Review()
        year, given = hours_of_year(upload.year), reading.published
        given_hours = {hour for curve in given.curves.values() for hour in curve}
        curves = {key: {h: value for h, value in curve.items() if h in year} for key, curve in given.curves.items()}
        reading.published = Published(
            {key: curve for key, curve in curves.items() if curve}, given.coefficients, given.repeated
        )
        hours, foreign = given_hours.intersection(year), given_hours.difference(year)
        if not (hours or given.coefficients):
            reading.problems.append(
                Problem(f"No hay {self._files_of.values} de {upload.year}, sino de {named(foreign)}.")
            )
        reading.problems += map(Problem, self._conflicts(upload, reading.published))
        if reading.problems:
            return Review()
        reading.file = files.write(f"{self.source}.extracto", pack(reading.published))
        reading.row_count = len(hours) + len(given.coefficients)
        counts = {
            "Días": len(set(map(day_of, hours))),
            "Horas": len(hours),
            "Coeficientes fijos": len(given.coefficients),
        }
        warnings = [Problem(f"Se ignoran, por no ser de {upload.year}, {named(foreign)}.")] if foreign else []
        return Review(warnings, [(label, number(count)) for label, count in counts.items() if count])

    def accept(self, upload: Upload, reading: Reading) -> None:
        assert isinstance(reading, Extraction)
        # Again, and now under the lock: another upload may have been accepted since the review.
        if conflicts := self._conflicts(upload, reading.published or Published()):
            raise UserError("\n".join(conflicts))
        super().accept(upload, reading)

    def _conflicts(self, upload: Upload, published: Published) -> list[str]:
        held = named_sources(extracts_of(earlier.pk for earlier in in_force(upload.year)[self.source]))
        _, conflicts = merged([*held, (upload.file.name, published)], self._files_of.values)
        advice = "retire antes el envío anterior" + (", o pídaselo al instructor si lo hizo él" if upload.party else "")
        return [f"{conflict} Si vale el nuevo, {advice}." for conflict in conflicts]


class ProfiledKind(Kind):
    def read(self, upload: Upload, mark: DecimalMark | None, progress: Progress) -> Reading:
        return Extraction(**vars(super().read(upload, mark, progress)))

    def review(self, upload: Upload, reading: Reading) -> Review:
        assert isinstance(reading, Extraction)
        profiled = tables.profiled(reading)
        reading.problems += [
            Problem(f"No es de {upload.year}.", number, "desde", short_date(values["desde"]))
            for number, values in reading.rows
            if values["desde"].year != upload.year
        ]
        reading.row_count, reading.rows = len(reading.rows), []
        if reading.problems:
            return Review()
        reading.file = files.write("perfilados.extracto", pack(profiled))
        energy = sum(found.energy for readings in profiled.values() for found in readings)
        summary = [("Lecturas", number(reading.row_count)), ("Energía", f"{number(energy, 0)} kWh")]
        return Review(_unregistered(profiled), summary)


def match_distributors(reading: Reading) -> None:
    """Spell each row's distributor as it is registered. One that is not is a problem."""
    parties = registered_distributors()
    by_name = {fold(party.name): party for party in parties.values()}
    for row, values in reading.rows:
        if party := parties.get(identity(key := values["distribuidora"])):
            values["distribuidora"] = party.key
        else:
            meant = by_name.get(fold(key))
            advice = f"Escriba {meant.key}." if meant else "Si es nueva, debe darla de alta un administrador."
            message = f"{key} no es la clave de ninguna distribuidora. {advice}"
            reading.problems.append(Problem(message, row, "distribuidora", key))


def distributor_keys() -> dict[str, list[tuple[str, str]]]:
    return {"Claves": [(party.key, party.name) for party in registered_distributors().values()]}


class DistributorsKind(Kind):
    def review(self, upload: Upload, reading: Reading) -> Review:
        match_distributors(reading)
        return Review(summary=[("Distribuidoras", number(len(reading.rows)))])

    def reference_lists(self, year: int) -> dict[str, list[tuple[str, str]]]:
        return distributor_keys()


KINDS: dict[Input, Kind] = {
    kind.source: kind
    for kind in (
        MeteringKind(
            Input.METERING,
            "Medidas horarias",
            schemas.METERING,
            "La energía en frontera y el consumo de todas las distribuidoras, mes a mes. Un mes corregido sustituye "
            "a su versión anterior, que se conserva.",
        ),
        PublishedKind(
            Input.PRICES,
            "Precios del mercado diario",
            sources.PRICES,
            "Los ficheros de OMIE tal como los publica (marginalpdbc, INT_PBC_EV_H, PMD), o una tabla de precios.",
        ),
        DistributorsKind(
            Input.DISTRIBUTORS,
            "Datos de las distribuidoras",
            schemas.DISTRIBUTORS,
            "La retribución que fija el límite de cada una, y sus coeficientes zonales.",
        ),
        PublishedKind(
            Input.COEFFICIENTS,
            "Coeficientes de pérdidas",
            sources.COEFFICIENTS,
            "Los ficheros perd de REE, o una tabla por tarifa y periodo. A la tarifa que no tenga ninguno se le "
            "aplican los estándar de los parámetros.",
        ),
        PublishedKind(
            Input.SYSTEM,
            "Datos del sistema",
            sources.SYSTEM,
            "Las pérdidas de transporte y el consumo de todo el sistema. Sin ellos no se descuenta el transporte.",
        ),
        ProfiledKind(
            Input.PROFILED,
            "Consumos sin medida horaria",
            schemas.PROFILED,
            "Las lecturas de todo el año, que se reparten entre sus horas según un perfil. Cada envío sustituye al "
            "anterior.",
        ),
        PublishedKind(
            Input.PROFILES,
            "Perfiles de consumo",
            sources.PROFILES,
            "Los ficheros PERFF de REE. Solo hacen falta si hay consumos sin medida horaria.",
        ),
    )
}
