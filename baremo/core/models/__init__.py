from baremo.core.models.base import Frozen, FrozenError
from baremo.core.models.instance import Holiday, Instance, IssuingBody
from baremo.core.models.jobs import Job
from baremo.core.models.parameters import ParameterRow, ParameterSet, ScalarParameter
from baremo.core.models.people import Party, Role, User
from baremo.core.models.records import AuditEntry, CacheEntry, Counter, SpentToken, StoredFile
from baremo.core.models.uploads import Attachment, Upload, UploadRow

__all__ = [
    "Attachment",
    "AuditEntry",
    "CacheEntry",
    "Counter",
    "Frozen",
    "FrozenError",
    "Holiday",
    "Instance",
    "IssuingBody",
    "Job",
    "ParameterRow",
    "ParameterSet",
    "Party",
    "Role",
    "ScalarParameter",
    "SpentToken",
    "StoredFile",
    "Upload",
    "UploadRow",
    "User",
]
