from django.apps import AppConfig


class TransmissionConfig(AppConfig):
    name = "baremo.remuneration.transmission"
    verbose_name = "Transporte"

    def ready(self) -> None:
        from baremo.core.parameters import tables
        from baremo.remuneration.transmission.intake.parameter_tables import PARAMETER_TABLES

        for table in PARAMETER_TABLES:
            tables.register(table)
