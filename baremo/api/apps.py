from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "baremo.api"
    verbose_name = "API"
