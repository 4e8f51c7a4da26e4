"""A settled month whose transfers wait to be paid."""

from baremo.core.models import Party
from baremo.settlements.models import Transfer
from tests.settlements.office import Office


def owing_office(desk, today):
    """UFD must pay 73,000 to REE, 21,900 to GEN and 14,600 to VSE by 14 April. GEN is of its group."""
    today(2020, 3, 30)
    Party.objects.create(key="GEN", name="Generación «Ñ» & Cía", group="grupo ufd")
    Party.objects.filter(key="UFD").update(group="Grupo UFD")
    costs = {("REE", "transporte"): 876_000, ("GEN", "renovables"): 262_800, ("VSE", "distribucion"): 175_200}
    office = Office(desk, costs=costs)
    office.declare("UFD", 1, 109_500)
    office.settle(1)
    return office


def to(key):
    return Transfer.objects.get(kind=Transfer.Kind.BALANCE, payee__key=key)
