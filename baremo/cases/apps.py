from django.apps import AppConfig


class CasesConfig(AppConfig):
    name = "baremo.cases"
    verbose_name = "Expedientes"

    def ready(self) -> None:
        from baremo.cases.selectors import public_documents
        from baremo.cases.services import parameters, transitions  # noqa: F401  (registers the jobs)
        from baremo.core import downloads, navigation

        downloads.exempt(lambda stored: public_documents().filter(file=stored.pk).exists())
        navigation.add(10, "Inicio", "cases:home", lambda user: True)
        navigation.add(20, "Expedientes", "cases:list", lambda user: user.is_regulator or bool(user.represented))
        navigation.add(45, "Notificaciones", "cases:mailbox", lambda user: bool(user.represented))
        navigation.add(65, "Textos", "cases:standard_texts", lambda user: user.is_administrator)
        navigation.add(70, "Consulta pública", "cases:public")
