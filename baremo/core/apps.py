from django.apps import AppConfig
from django.contrib.admin import apps as admin_apps


class CoreConfig(AppConfig):
    default = True
    name = "baremo.core"
    verbose_name = "General"

    def ready(self) -> None:
        from baremo.core import kept, navigation  # noqa: F401  (registers its job)
        from baremo.core.accounts import sessions, trail  # noqa: F401  (connect to the sign-in signals)
        from baremo.core.uploads import services  # noqa: F401  (registers its job)

        navigation.add(40, "Envíos", "core:uploads", lambda user: user.is_regulator or bool(user.represented))
        navigation.add(50, "Parámetros", "core:parameters", lambda user: user.is_regulator)
        navigation.add(85, "Representantes", "accounts:managed_parties", lambda user: user.administers_a_party)
        navigation.add(90, "Administración", "admin:index", lambda user: user.is_administrator)


class Administration(admin_apps.AdminConfig):
    default = False
    default_site = "baremo.core.site.Site"
