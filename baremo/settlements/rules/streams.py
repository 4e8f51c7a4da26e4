"""Transmission tolls, distribution tolls and charges: each one's result in a split year."""

from baremo.core.formatting import listing
from baremo.core.money import ZERO, total
from baremo.settlements.rules.amounts import accrued
from baremo.settlements.rules.charges import charge_by_stream, owes
from baremo.settlements.rules.records import (
    DISTRIBUTION,
    LOSS_INCENTIVE,
    SPLIT_ONLY,
    STREAM_OF,
    TRANSPORT,
    Concept,
    Cost,
    Inputs,
    Stream,
    StreamResult,
)

FIRST_SPLIT_YEAR = 2022
"""The first whole year in which they were billed apart."""
_BY_ITEM = {TRANSPORT: Stream.TRANSPORT, DISTRIBUTION: Stream.DISTRIBUTION, LOSS_INCENTIVE: Stream.DISTRIBUTION}
_BILLING = (Concept.TRANSPORT_TOLL, Concept.DISTRIBUTION_TOLL, Concept.CHARGES)


def stream_of(cost: Cost) -> Stream:
    return cost.stream or _BY_ITEM.get(cost.item, Stream.CHARGES)


def stream_results(inputs: Inputs) -> tuple[StreamResult, ...]:
    accounts = inputs.accounts
    charged = [charge_by_stream(a, quota) for a in accounts for quota in inputs.quotas if owes(a.profile, quota)]

    def result(stream: Stream) -> StreamResult:
        concepts = [concept for concept, own in STREAM_OF.items() if own is stream]
        return StreamResult(
            stream,
            income=total(account.declared.get(concept, ZERO) for account in accounts for concept in concepts),
            charged=total(parts[stream] for parts in charged),
            released=total(fund.amount for fund in inputs.brought_forward if stream_of(fund) is stream),
            costs=total(accrued(c, inputs.period) for a in accounts for c in a.costs if stream_of(c) is stream),
        )

    return tuple(map(result, Stream))


def concepts_in(is_split: bool) -> tuple[Concept, ...]:
    return tuple(STREAM_OF) if is_split else tuple(concept for concept in Concept if concept not in SPLIT_ONLY)


def concept_refusal(concept: Concept, is_split: bool) -> str:
    """Why that kind of year does not take the concept, and what to use instead. Empty if it does."""
    if concept in concepts_in(is_split):
        return ""
    if not is_split:
        instead = Concept.TOLLS if concept in _BILLING else Concept.OTHER_INCOME
        return f"Este ejercicio no separa peajes y cargos, y no admite {concept}. Use {instead}."
    refusal = f"Este ejercicio separa peajes y cargos, y no admite {concept}."
    if concept in (Concept.TARIFF, Concept.TOLLS, Concept.TOLLS_PAID):
        sign = ", con importe negativo" if concept is Concept.TOLLS_PAID else ""
        return f"{refusal} Use {listing(list(_BILLING), 'o')}{sign}."
    return f"{refusal} Un coste va entre los costes liquidables, y un ingreso, en {listing(list(STREAM_OF), 'o')}."
