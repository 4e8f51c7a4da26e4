from django.apps import AppConfig


class SettlementsConfig(AppConfig):
    name = "baremo.settlements"
    verbose_name = "Liquidaciones"

    def ready(self) -> None:
        from baremo.cases import procedures
        from baremo.core import countersignatures, navigation
        from baremo.core.uploads import kinds
        from baremo.remuneration.losses.services import settling
        from baremo.settlements.procedure import Settlements
        from baremo.settlements.selectors.incentives import objections_to_moving
        from baremo.settlements.selectors.years import years_for
        from baremo.settlements.services.countersigned import Compensation
        from baremo.settlements.services.reversal_requests import PaymentReversal, ReceiptReversal
        from baremo.settlements.services.surplus_acts import ACTS
        from baremo.settlements.services.uploads import DECLARATIONS, YEAR_FILES
        from baremo.settlements.stranded.selectors.parties import companies_of

        for kind in (DECLARATIONS, *YEAR_FILES.values()):
            kinds.register(kind)
        countersignatures.register(PaymentReversal)
        countersignatures.register(ReceiptReversal)
        for act in ACTS:
            countersignatures.register(act)
        procedures.register(Settlements())
        countersignatures.register(Compensation)
        settling.OBJECTIONS.append(objections_to_moving)
        navigation.add(
            38,
            "Liquidaciones",
            "settlements:index",
            lambda user: user.is_regulator or years_for(user).exists() or bool(companies_of(user)),
        )
