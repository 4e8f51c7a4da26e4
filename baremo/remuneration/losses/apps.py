from django.apps import AppConfig


class LossesConfig(AppConfig):
    name = "baremo.remuneration.losses"
    verbose_name = "Pérdidas de distribución"

    def ready(self) -> None:
        from baremo.cases import procedures
        from baremo.core import navigation
        from baremo.core.uploads import kinds
        from baremo.remuneration.losses.intake.parameter_tables import register_tables
        from baremo.remuneration.losses.procedure import LOSSES
        from baremo.remuneration.losses.selectors.inputs import handles_data
        from baremo.remuneration.losses.services.kinds import KINDS
        from baremo.remuneration.losses.yearly.procedure import YEARLY_LOSSES
        from baremo.remuneration.losses.yearly.services import BALANCES_KIND

        register_tables()
        for kind in (*KINDS.values(), BALANCES_KIND):
            kinds.register(kind)
        procedures.register(LOSSES)
        procedures.register(YEARLY_LOSSES)
        navigation.add(32, "Pérdidas", "losses:index", handles_data)
