from django.apps import AppConfig


class SettlementsConfig(AppConfig):
    name = "baremo.settlements"
    verbose_name = "Liquidaciones"
