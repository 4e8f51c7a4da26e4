import sys
from collections import Counter
from typing import Any

from baremo.core import decisions
from baremo.core.formatting import number
from baremo.core.management import base

_SAME, _EXPLAINED, _DIFFERS = "igual, al céntimo", "difiere por una corrección de las reglas", "difiere"


class Command(base.Command):
    help = "Repite cada decisión aprobada con sus datos y sus parámetros, e informa de toda diferencia. No cambia nada."

    def handle(self, **options: Any) -> None:
        unexplained = sum(map(self._replay, decisions.kinds()))
        for name, replay in decisions.payment_replays():
            unexplained += self._report(name, replay, []) == _DIFFERS
        if unexplained:
            sys.exit(1)

    def _report(self, name: str, replay: decisions.Replay, faults: list[str]) -> str:
        verdict = _EXPLAINED if replay.differences else _SAME
        if faults or replay.is_unexplained:
            verdict = _DIFFERS
        self.stdout.write("\n  ".join([f"{name}: {verdict}.", *faults, *replay.explanations, *replay.differences]))
        return verdict

    def _replay(self, kind: decisions.Kind[Any]) -> int:
        """Returns how many differ for no known reason."""
        verdicts: Counter[str] = Counter()
        for decision in kind.approved().iterator(10):
            faults, replay = list(kind.faults(decision)), kind.replay(decision)
            verdicts[self._report(str(decision), replay, faults)] += 1
        counts = f"{kind.approved_label}: {number(verdicts.total())}. Con diferencias: {number(verdicts[_DIFFERS])}."
        explained = f" Con diferencias explicadas: {number(verdicts[_EXPLAINED])}." if verdicts[_EXPLAINED] else ""
        self.stdout.write(counts + explained)
        return verdicts[_DIFFERS]
