from django.apps import AppConfig


class TransmissionConfig(AppConfig):
    name = "baremo.remuneration.transmission"
    verbose_name = "Transporte"

    def ready(self) -> None:
        from baremo.allegations import claims
        from baremo.cases import procedures
        from baremo.core import navigation
        from baremo.core.uploads import kinds
        from baremo.remuneration.transmission.claims import InstallationClaims
        from baremo.remuneration.transmission.intake.parameter_tables import register_tables
        from baremo.remuneration.transmission.procedure import TRANSMISSION
        from baremo.remuneration.transmission.services import bundles, studies  # noqa: F401  (register their jobs)
        from baremo.remuneration.transmission.services.uploads import CASE_FILES, INVENTORY_KIND

        register_tables()
        for kind in (INVENTORY_KIND, *CASE_FILES.values()):
            kinds.register(kind)
        procedures.register(TRANSMISSION)
        claims.register(TRANSMISSION.key, InstallationClaims())
        navigation.add(
            30,
            "Inventarios",
            "transmission:inventories",
            lambda user: user.is_regulator or any(party.is_transmission_owner for party in user.represented),
        )
