"""Likely mistakes in an inventory, of kinds that have reached a published resolution."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping

from baremo.core.formatting import listing
from baremo.core.text import fold_all
from baremo.remuneration.transmission.rules.faults import Caution, Concern
from baremo.remuneration.transmission.rules.parameters import (
    BAYS,
    LINES,
    MACHINES,
    TERRITORIES,
    Equipment,
    Typology,
)
from baremo.remuneration.transmission.rules.records import Installation

_CODE_ENDINGS = {
    "-LI": ("una línea", LINES),
    "-SB": ("una posición", BAYS),
    "-TF": ("una máquina", MACHINES),
    "-DP": ("un despacho", frozenset()),
}
_KINDS = {equipment: kind for kind, members in _CODE_ENDINGS.values() for equipment in members}
_MATCHING = {(ending, equipment) for ending, (_, members) in _CODE_ENDINGS.items() for equipment in members}
_PLACEHOLDER_YEAR = 1900
_Typed = tuple[Installation, Typology]


def slips(installations: Iterable[Installation], catalogue: Mapping[str, Typology]) -> Iterator[Caution]:
    named = []
    for installation in installations:
        if installation.excluded:
            continue
        if installation.year <= _PLACEHOLDER_YEAR:
            text = f"La puesta en servicio en {installation.year} parece una fecha de relleno."
            yield _caution(installation, Concern.DATE, text)
        if typology := catalogue.get(installation.typology or ""):
            if (installation.code[-3:], typology.equipment) not in _MATCHING:
                yield from _typology_slips(installation, typology)
            if installation.name:
                named.append(installation)
    for site in _shared_sites(named, catalogue):
        yield from _territory_slips(site)
        yield from _retirement_slips(site)


def _shared_sites(named: list[Installation], catalogue: Mapping[str, Typology]) -> Iterator[list[_Typed]]:
    """A company's installations that go by one name, where there are several."""
    names = fold_all([installation.name for installation in named])
    repeated = {name for name, count in Counter(names).items() if count > 1}
    sites: dict[tuple[str, str], list[_Typed]] = defaultdict(list)
    for installation, name in zip(named, names, strict=True):
        if name in repeated:
            sites[installation.company, name].append((installation, catalogue[installation.typology or ""]))
    return (site for site in sites.values() if len(site) > 1)


def _caution(installation: Installation, concern: Concern, text: str) -> Caution:
    return Caution(concern, text, installation.company, installation.code)


def _typology_slips(installation: Installation, typology: Typology) -> Iterator[Caution]:
    by_typology = _KINDS.get(typology.equipment)
    if by_typology is None and typology.equipment is Equipment.SINGULAR and installation.is_standard:
        text = f"{typology.code} es una tipología singular, pero la instalación se declara de clase estándar."
        yield _caution(installation, Concern.TYPOLOGY, text)
    by_code, _ = _CODE_ENDINGS.get(installation.code[-3:].upper(), (None, None))
    if by_code and by_typology and by_code != by_typology:
        text = f"El código es el de {by_code}, y la tipología {typology.code} es la de {by_typology}."
        yield _caution(installation, Concern.TYPOLOGY, text)


def _territory_slips(site: list[_Typed]) -> Iterator[Caution]:
    """Every row is flagged, since the majority may be the one that is wrong."""
    counts = Counter(typology.territory for _, typology in site if typology.territory)
    if len(counts) < 2:
        return
    for installation, typology in site:
        if typology.territory:
            others = listing(TERRITORIES[other] for other in sorted(counts) if other != typology.territory)
            text = (
                f"{typology.code} es del territorio de {TERRITORIES[typology.territory]}, y otras instalaciones "
                f"de «{installation.name}» tienen tipologías de {others}."
            )
            yield _caution(installation, Concern.TERRITORY, text)


def _retirement_slips(site: list[_Typed]) -> Iterator[Caution]:
    twins: dict[object, list[Installation]] = defaultdict(list)
    for installation, typology in site:
        twins[typology.code, installation.commissioned].append(installation)
    for members in twins.values():
        remaining = [installation for installation in members if installation.retired is None]
        retired = len(members) - len(remaining)
        if retired > len(remaining):
            for installation in remaining:
                text = (
                    f"Sigue en servicio, y las otras {retired} instalaciones de «{installation.name}» "
                    "con su tipología y su fecha están de baja."
                )
                yield _caution(installation, Concern.RETIREMENT, text)
