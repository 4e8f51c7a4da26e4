"""One year beside the others."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from msgspec import structs

from baremo.cases.models import Calculation, Case, State
from baremo.cases.selectors import last_approved_before
from baremo.core.kept import Source
from baremo.core.models import Upload
from baremo.core.rule_corrections import undone
from baremo.core.text import identity
from baremo.remuneration.transmission.intake.inventory import INVENTORY
from baremo.remuneration.transmission.rules.calculation import Result, calculate
from baremo.remuneration.transmission.rules.carry import unadopted_corrections
from baremo.remuneration.transmission.rules.corrections import ADDITION
from baremo.remuneration.transmission.rules.inventory_changes import InventoryChange, Movement, inventory_changes
from baremo.remuneration.transmission.rules.records import Installation
from baremo.remuneration.transmission.selectors import inputs
from baremo.remuneration.transmission.selectors.parameters import parameters_of
from baremo.remuneration.transmission.selectors.results import Scope, figures_in, lines_of, result_of, summary_of

_Declared = dict[str, tuple[str, str]]
"""By key, each row's company and its cells as text. Only the few that differ need loading."""


def _declared(inventories: dict[str, int], companies: Scope) -> _Declared:
    shown = sorted(item for item in inventories.items() if companies is None or item[0] in companies)
    return {key: (company, text) for company, upload in shown for key, text in inputs.keyed_row_texts(upload)}


def _loaded(declared: _Declared, keys: Iterable[str]) -> dict[str, Installation]:
    return {key: inputs.declared_installation(*declared[key]) for key in keys if key in declared}


def _changes(old: _Declared, new: _Declared) -> list[InventoryChange]:
    differing = [key for key, row in new.items() if old.get(key) != row] + list(old.keys() - new.keys())
    return list(inventory_changes(_loaded(old, differing), _loaded(new, differing)))


def changes_since_last_version(year: int, companies: Scope) -> list[InventoryChange]:
    latest = inputs.latest_inventories(year)
    accepted = Upload.objects.filter(kind=INVENTORY.name, year=year, state=Upload.State.ACCEPTED)
    earlier = dict(accepted.exclude(pk__in=latest.values()).order_by("pk").values_list("party__key", "pk"))
    return _changes(_declared(earlier, companies), _declared({key: latest[key] for key in earlier}, companies))


def changes_since_last_year(year: int, companies: Scope) -> list[InventoryChange]:
    """Against the inventories of the last approved year or, with none, those sent for the year before."""
    previous, latest = last_approved_before(inputs.PROCEDURE_KEY, year), inputs.latest_inventories(year)
    old = _declared(previous.inputs["inventories"] if previous else inputs.latest_inventories(year - 1), companies)
    declared = _declared(latest, companies) if old or previous else {}
    found = [change for change in _changes(old, declared) if change.installation.company in latest] if old else []
    if previous:
        corrected = replace(
            summary_of(previous, companies), lines=lines_of(figures_in(previous, companies).filter(is_corrected=True))
        )
        lines = {identity(line.installation.code): line.installation for line in corrected.lines}
        new = _loaded(declared, lines)
        for correction in unadopted_corrections(new, corrected):
            key = identity(correction.code)
            if key in new:
                wanted = structs.replace(new[key], **{correction.attribute: correction.value})
                found.append(InventoryChange(Movement.UNADOPTED, wanted, new[key]))
            elif correction.attribute == ADDITION and lines[key].company in latest:
                found.append(InventoryChange(Movement.UNADOPTED, lines[key]))
    return sorted(found, key=lambda change: (list(Movement).index(change.movement), change.installation.code))


def inventories_source(year: int, by_version: bool) -> Source:
    """For the changes in a year's inventories."""
    previous = last_approved_before(inputs.PROCEDURE_KEY, year)
    accepted = Upload.objects.filter(kind=INVENTORY.name, year__in=(year - 1, year), state=Upload.State.ACCEPTED)
    sizes = dict(accepted.values_list("pk", "row_count"))
    rows = sum(sizes[upload] for upload in inputs.latest_inventories(year).values())
    return Source(rows, [by_version, sorted(sizes), previous and previous.pk])


def later_calculations(case: Case) -> list[Calculation]:
    """The calculation that stands for each later expediente: approved and not rectified since, or its latest."""
    later = Case.objects.filter(procedure=case.procedure, year__gt=case.year).exclude(state=State.ARCHIVED)
    standing = later.exclude(rectifications__approved__isnull=False).order_by("year", "pk")
    return [found for other in standing if (found := other.approved or other.latest_calculation())]


def knock_on(rectified: Calculation) -> Iterator[tuple[Calculation, Result]]:
    """Each later year that started from this one's, calculated again from the rectified figures."""
    revised = {rectified.case.year: result_of(rectified, None)}
    for later in later_calculations(rectified.case):
        source = Calculation.objects.filter(pk=later.inputs["previous"]).values_list("case__year", flat=True).first()
        if source in revised:
            with undone(parameters_of(later).undone):  # so that no correction of the rules is charged to this
                result = calculate(inputs.load_inputs(later.inputs, revised[source]), parameters_of(later))
            if later.case.approved_id:
                revised[later.case.year] = result
            yield later, result
