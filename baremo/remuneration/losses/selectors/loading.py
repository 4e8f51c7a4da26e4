"""The versions that a calculation names, as the rules take them."""

import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from msgspec import DecodeError

from baremo.cases.procedures import Versions
from baremo.core.errors import UserError
from baremo.core.parameters.values import Tables
from baremo.core.text import identity
from baremo.core.uploads.selectors import stored_rows
from baremo.remuneration.losses.intake import schemas, tables
from baremo.remuneration.losses.intake.extracts import MonthIndex, Months, read_index, unpack
from baremo.remuneration.losses.intake.parameter_tables import STANDARD_COEFFICIENTS
from baremo.remuneration.losses.models import Extract
from baremo.remuneration.losses.rules.hourly import Distributor
from baremo.remuneration.losses.rules.incentive import Subject, roster
from baremo.remuneration.losses.rules.metering import Meters, by_hour
from baremo.remuneration.losses.rules.profiles import Profiled
from baremo.remuneration.losses.rules.published import Coefficient, Published, merged, with_official
from baremo.remuneration.losses.rules.setting import Setting
from baremo.remuneration.losses.rules.terms import Terms
from baremo.remuneration.losses.selectors.inputs import BREACHES, Input


class Extracted(NamedTuple):
    """The file is named by its SHA-256, so what is loaded from it can be cached for good."""

    name: str
    path: Path


def extracts_of(upload_ids: Iterable[int]) -> tuple[Extracted, ...]:
    found = Extract.objects.filter(upload__in=list(upload_ids)).order_by("upload__subject", "upload_id")
    found = found.select_related("file", "upload__file").defer("upload__report")
    return tuple(Extracted(f"{e.upload.file.name}, {e.upload.receipt}", e.file.path) for e in found)


@contextmanager
def _stored() -> Iterator[None]:
    try:
        yield
    except (OSError, zipfile.BadZipFile, DecodeError) as error:
        raise UserError("Falta un fichero de datos del almacén, o está dañado. Avise a un administrador.") from error


@lru_cache(maxsize=24)
@_stored()
def month_index(extract: Extracted) -> MonthIndex:
    return read_index(extract.path)


@_stored()
def named_sources(extracts: Iterable[Extracted]) -> list[tuple[str, Published]]:
    return [(extract.name, unpack(extract.path, Published)) for extract in extracts]


def _published(extracts: Sequence[Extracted]) -> Published:
    whole, conflicts = merged(named_sources(extracts), "valores")
    if conflicts:
        raise UserError("\n".join(conflicts))
    return whole


@lru_cache(maxsize=1)
@_stored()
def _profiled(extracts: tuple[Extracted, ...]) -> dict[str, list[Profiled]]:
    return unpack(extracts[0].path, dict[str, list[Profiled]]) if extracts else {}


@lru_cache(maxsize=2)
def _setting(
    year: int, terms: Terms, official: tuple[Coefficient, ...], read: tuple[tuple[Input, tuple[Extracted, ...]], ...]
) -> Setting:
    """Cached, so that a worker prepares it once for all its batches."""
    extracts = dict(read)
    return Setting(
        year,
        terms,
        prices=_published(extracts[Input.PRICES]),
        coefficients=with_official(_published(extracts[Input.COEFFICIENTS]), official),
        profiles=_published(extracts[Input.PROFILES]),
        system=_published(extracts[Input.SYSTEM]) if extracts[Input.SYSTEM] else None,
        metered=lambda: by_hour(month_index(month).consumption.items() for month in extracts[Input.METERING]),
        profiled=(reading for readings in _profiled(extracts[Input.PROFILED]).values() for reading in readings),
    )


Energy = tuple[str, Meters, Sequence[Profiled]]


def _energy(keys: Iterable[str], metering: Sequence[Extracted], profiled: tuple[Extracted, ...]) -> Iterator[Energy]:
    """One distributor in memory at a time."""
    readings = _profiled(profiled)
    with _stored(), Months((month.path, month_index(month).distributors) for month in metering) as months:
        for key in keys:
            yield key, months.meters(key), readings.get(key, ())


def energy_of(keys: Iterable[str], metering: Iterable[int], profiled: Iterable[int]) -> Iterator[Energy]:
    """What those uploads, by id, hold for each distributor, by the `identity` of its key."""
    return _energy(keys, extracts_of(metering), extracts_of(profiled))


class Loaded:
    """`year` is that of the metering."""

    def __init__(self, year: int, versions: Versions) -> None:
        self.year, self._versions = year, versions
        self._extracts = {each: extracts_of(versions[each]) for each in Input if each is not Input.DISTRIBUTORS}

    @cached_property
    def distributors(self) -> dict[str, Distributor]:
        upload = next(iter(self._versions[Input.DISTRIBUTORS]), None)
        listed = tables.distributors(stored_rows(upload, schemas.DISTRIBUTORS))
        reported = listed.keys() & self._reported
        return listed | {key: replace(listed[key], in_breach=True) for key in reported}

    @property
    def _reported(self) -> set[str]:
        return {identity(key) for _, key in self._versions[BREACHES]}

    def roster(self) -> tuple[list[str], list[str]]:
        """Who gets an incentive, and who is left out."""
        if unlisted := self._reported - self.distributors.keys():
            raise UserError(f"Hay un incumplimiento de {min(unlisted)}, que no figura entre las distribuidoras.")
        metered = (key for month in self._extracts[Input.METERING] for key in month_index(month).distributors)
        return roster(self.distributors, [*metered, *_profiled(self._extracts[Input.PROFILED])])

    def setting(self, parameters: Tables) -> Setting:
        official = tuple(
            Coefficient(row["tarifa"], row.get("periodo", 0), row["valor_pct"], row["norma"])
            for row in parameters[STANDARD_COEFFICIENTS.name]
        )
        return _setting(self.year, Terms.of(parameters, self.year + 1), official, tuple(self._extracts.items()))

    def subjects(self, keys: Iterable[str]) -> Iterator[Subject]:
        for key, meters, profiled in _energy(keys, self._extracts[Input.METERING], self._extracts[Input.PROFILED]):
            yield Subject(self.distributors[key], meters, profiled)
