from django.apps import AppConfig


class LossesConfig(AppConfig):
    name = "baremo.remuneration.losses"
    verbose_name = "Pérdidas de distribución"

    def ready(self) -> None:
        from baremo.core.parameters import tables
        from baremo.remuneration.losses.intake.parameter_tables import PARAMETER_TABLES

        for table in PARAMETER_TABLES:
            tables.register(table)
