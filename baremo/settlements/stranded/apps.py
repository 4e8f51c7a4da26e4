from django.apps import AppConfig


class StrandedConfig(AppConfig):
    name = "baremo.settlements.stranded"
    verbose_name = "Costes de transición a la competencia"
