from collections.abc import Iterable
from contextvars import ContextVar
from operator import attrgetter
from typing import Any, ClassVar, NoReturn, Self, TypeVar

from django.db import models

from baremo.core.digests import digest_of

M = TypeVar("M", bound=models.Model)
Changes = dict[tuple[type["Audited"], int], str | None]
"""By model and id, each changed row's digest before the change. A new row has none."""
changes: ContextVar[Changes | None] = ContextVar("changes", default=None)
"""Those of the service that is running, until the audit log takes them. What changes outside one is never sealed."""


class FrozenError(RuntimeError):
    """A program tried to change what must stay as it was written."""


class AuditedQuerySet(models.QuerySet[M]):
    def bulk_create(self, objs: Iterable[M], *args: Any, **kwargs: Any) -> list[M]:
        created = super().bulk_create(objs, *args, **kwargs)
        for row in created:
            if isinstance(row, Audited):
                row.note_change(is_new=True)
        return created


class FrozenQuerySet(AuditedQuerySet[M]):
    def update(self, **kwargs: Any) -> NoReturn:
        raise FrozenError(f"{self.model.__name__} cannot be updated in bulk")

    def delete(self) -> NoReturn:
        raise FrozenError(f"{self.model.__name__} cannot be deleted in bulk")


class Frozen(models.Model):
    """A row that never changes once `is_frozen` holds for its stored state: by default, once written."""

    objects = FrozenQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            self._refuse_if_frozen()
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        self._refuse_if_frozen()
        return super().delete(*args, **kwargs)

    def save_despite_freezing(self) -> None:
        """Only for a service that undoes, with its reason in the audit log, the act that froze the row."""
        super().save()

    def is_frozen(self) -> bool:
        return True

    def _refuse_if_frozen(self) -> None:
        if type(self)._base_manager.get(pk=self.pk).is_frozen():
            raise FrozenError(f"{type(self).__name__} {self.pk} cannot change")


class Audited(models.Model):
    """A row that decides who is paid what. The audit log keeps the digest of its `sealed` fields.

    Services change it with `save`, `delete` and `bulk_create`. `QuerySet.update` would leave it unsealed.
    """

    sealed: ClassVar[tuple[str, ...]]
    """Stored seals depend on it: a later field stays out."""
    predates_seals: ClassVar[bool] = True
    """Whether a release stored such rows without sealing them."""

    objects = AuditedQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not (is_new := self._state.adding):
            self.note_change()
        super().save(*args, **kwargs)
        if is_new:
            self.note_change(is_new=True)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        self.note_change()
        return super().delete(*args, **kwargs)

    def note_change(self, *, is_new: bool = False) -> None:
        noted, model = changes.get(), type(self)
        if noted is not None and (model, self.pk) not in noted:
            noted[model, self.pk] = None if is_new else model._base_manager.get(pk=self.pk).digest

    @property
    def digest(self) -> str:
        values = (attrgetter(name)(self) for name in self.sealed)
        return digest_of([value if isinstance(value, dict | list) else str(value) for value in values])

    def is_whole(self) -> bool:
        """Whether the rows that belong to this one are as its sealed fields say."""
        return True


class Singleton(models.Model):
    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.pk = 1
        super().save(*args, **kwargs)

    @classmethod
    def load(cls) -> Self:
        return cls._default_manager.filter(pk=1).first() or cls()
