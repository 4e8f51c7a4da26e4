"""What may be appended to a PDF without changing it: pyHanko's rules, widened for other signing tools."""

from collections.abc import Iterator
from typing import Any

from pyhanko.pdf_utils.reader import RawPdfPath
from pyhanko.sign.diff_analysis import (
    DEFAULT_DIFF_POLICY,
    DiffResult,
    FormUpdatingRule,
    ModificationLevel,
    ReferenceUpdate,
    StandardDiffPolicy,
    SuspiciousModification,
    WhitelistRule,
)
from pyhanko.sign.diff_analysis.commons import compare_dicts
from pyhanko.sign.diff_analysis.rules_api import Context


class _ToolsMark(WhitelistRule):
    """iText writes its version into the root of the page tree."""

    def apply(self, old: Any, new: Any) -> Iterator[ReferenceUpdate]:
        pages = old.root.raw_get("/Pages").reference
        if pages in new.explicit_refs_in_revision() and compare_dicts(
            old(pages), new(pages), frozenset({"/ITXT"}), False
        ):
            yield ReferenceUpdate(pages, Context.from_absolute(old, RawPdfPath("/Root", "/Pages")))


class _SigningOnly(StandardDiffPolicy):
    def __init__(self) -> None:
        usual: Any = DEFAULT_DIFF_POLICY.form_rule
        # A document's first signature sets its form's flags.
        form_rule = FormUpdatingRule(usual.field_rules, {*usual.ignored_acroform_keys, "/SigFlags"})
        rules = [*DEFAULT_DIFF_POLICY.global_rules, _ToolsMark().as_qualified(ModificationLevel.LTA_UPDATES)]
        super().__init__(rules, form_rule, reject_object_freeing=False)

    def apply(self, old: Any, new: Any, field_mdp_spec: Any = None, doc_mdp: Any = None) -> DiffResult:
        """iText marks as free the numbers that it reserved and did not use. Freeing an older object deletes it."""
        if any(0 < freed.idnum < old.trailer_view["/Size"] for freed in new.refs_freed_in_revision()):
            raise SuspiciousModification("An object was deleted")
        return super().apply(old, new, field_mdp_spec, doc_mdp)


SIGNING_ONLY = _SigningOnly()
