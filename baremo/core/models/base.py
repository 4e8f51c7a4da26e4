from typing import Any, NoReturn, Self, TypeVar

from django.db import models

M = TypeVar("M", bound=models.Model)


class FrozenError(RuntimeError):
    """A program tried to change what must stay as it was written."""


class FrozenQuerySet(models.QuerySet[M]):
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

    def is_frozen(self) -> bool:
        return True

    def _refuse_if_frozen(self) -> None:
        if type(self)._base_manager.get(pk=self.pk).is_frozen():
            raise FrozenError(f"{type(self).__name__} {self.pk} cannot change")


class Singleton(models.Model):
    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.pk = 1
        super().save(*args, **kwargs)

    @classmethod
    def load(cls) -> Self:
        return cls._default_manager.filter(pk=1).first() or cls()
