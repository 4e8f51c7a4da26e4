from django.apps import AppConfig
from django.conf import settings


class DemoConfig(AppConfig):
    name = "baremo.demo"

    def ready(self) -> None:
        from baremo.core import navigation

        navigation.add(80, "Cifras publicadas", "demo:published", lambda user: settings.DEMO_MODE and user.is_regulator)
