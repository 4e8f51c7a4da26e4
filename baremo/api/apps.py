from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "baremo.api"
    verbose_name = "API"

    def ready(self) -> None:
        from baremo.api import services  # noqa: F401  (listens for changes of password)
