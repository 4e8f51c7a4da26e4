from django.apps import AppConfig


class DeficitConfig(AppConfig):
    name = "baremo.deficit"
    verbose_name = "Déficit de tarifa"

    def ready(self) -> None:
        from baremo.cases import procedures
        from baremo.core import countersignatures, navigation
        from baremo.core.uploads import kinds
        from baremo.deficit.inbox import Register
        from baremo.deficit.procedure import RATES_REPORT
        from baremo.deficit.selectors.rights import rights_for
        from baremo.deficit.services.countersigned import NewRight, NewTerms, PaidReversal
        from baremo.deficit.services.reports import QUOTES_KIND

        kinds.register(QUOTES_KIND)
        procedures.register(RATES_REPORT)
        procedures.register(Register())
        countersignatures.register(NewRight)
        countersignatures.register(NewTerms)
        countersignatures.register(PaidReversal)
        navigation.add(33, "Déficit", "deficit:index", lambda user: user.is_regulator or rights_for(user).exists())
