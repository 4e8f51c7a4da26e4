from django.apps import AppConfig


class AllegationsConfig(AppConfig):
    name = "baremo.allegations"
    verbose_name = "Alegaciones"

    def ready(self) -> None:
        from baremo.allegations.contributor import Allegations
        from baremo.allegations.services import filing  # noqa: F401  (registers its job)
        from baremo.cases import procedures
        from baremo.core import navigation

        procedures.register(Allegations())
        navigation.add(47, "Mis escritos", "allegations:mine", lambda user: not user.is_regulator)
