from django.apps import AppConfig


class StrandedConfig(AppConfig):
    name = "baremo.settlements.stranded"
    verbose_name = "Costes de transición a la competencia"

    def ready(self) -> None:
        from baremo.cases import procedures
        from baremo.core.parameters import tables
        from baremo.core.uploads import kinds
        from baremo.settlements.stranded.intake import COAL_PREMIUMS
        from baremo.settlements.stranded.procedure import PLANS
        from baremo.settlements.stranded.services.data import FILES

        tables.register(COAL_PREMIUMS)
        for kind in FILES.values():
            kinds.register(kind)
        procedures.register(PLANS)
