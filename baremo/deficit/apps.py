from django.apps import AppConfig


class DeficitConfig(AppConfig):
    name = "baremo.deficit"
    verbose_name = "Déficit de tarifa"
