"""From the uploaded file to the sealed result, against django-import-export just importing it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from django.apps.registry import Apps
from django.db import connection, models

from baremo.core.errors import UserError
from baremo.core.garbage import collector_paused
from baremo.core.intake import Date, Field, Integer, Number
from baremo.core.output.tables import Table
from baremo.demo.benchmarks.instance import scratch_instance
from baremo.demo.benchmarks.inventories import Bench, scaling
from baremo.demo.benchmarks.processes import Measurement
from baremo.demo.benchmarks.results import at_least, cost, fact, results
from baremo.remuneration.transmission.intake.inventory import CODE, INVENTORY


def run(benches: Sequence[Bench]) -> Table:
    rows, sealed = [], []
    for bench in benches:
        ours, theirs = bench.in_turns(bench.seal, partial(_peer, bench))
        sealed.append(ours)
        rows += [
            fact(f"{bench.label}: Baremo valida, guarda, calcula y sella", f"{cost(ours)}; {ours.result}"),
            fact(f"{bench.label}: django-import-export solo importa", cost(theirs)),
            at_least(f"{bench.label}: veces más rápido", theirs.seconds / ours.seconds, 3),
        ]
    rows += scaling(benches, sealed)
    return results("Del envío al resultado sellado, frente a django-import-export", rows)


def _peer(bench: Bench) -> Measurement:
    with scratch_instance() as empty:
        return empty.call(import_with_the_peer, bench.inventory, bench.rows)


def _model_field(field: Field) -> models.Field:
    if isinstance(field, Integer):
        return models.IntegerField(null=True)
    if isinstance(field, Number):
        return models.DecimalField(max_digits=18, decimal_places=4, null=True)
    return models.DateField(null=True) if isinstance(field, Date) else models.TextField(blank=True)


@collector_paused()
def import_with_the_peer(inventory: str, expected: int) -> None:
    """With every option that its manual gives for bulk imports, no validation, and our pause of the collector."""
    from import_export import resources
    from tablib import Dataset

    fields = {column.name: _model_field(column.field) for column in INVENTORY.columns}
    fields[CODE.name] = models.CharField(max_length=64, unique=True)
    meta = type("Meta", (), {"app_label": "peer", "apps": Apps()})
    row_model: Any = type("Row", (models.Model,), {"__module__": __name__, "Meta": meta, **fields})
    with connection.schema_editor() as editor:
        editor.create_model(row_model)

    class Resource(resources.ModelResource):
        class Meta:
            model, exclude, import_id_fields = row_model, ("id",), ()
            use_bulk, batch_size, use_transactions = True, 1000, True
            force_init_instance = skip_diff = skip_html_diff = True

    dataset = Dataset().load(Path(inventory).read_text("utf-8-sig"), format="csv")
    Resource().import_data(dataset, raise_errors=True)
    if row_model.objects.count() != expected:
        raise UserError("django-import-export no ha importado todas las filas.")
