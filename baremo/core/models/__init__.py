from baremo.core.models.base import Audited, Frozen, FrozenError
from baremo.core.models.countersignatures import Countersignature
from baremo.core.models.instance import Holiday, Instance, IssuingBody, Statement
from baremo.core.models.jobs import Job
from baremo.core.models.mail import Mail
from baremo.core.models.notices import Notice
from baremo.core.models.parameters import FormulaParameter, ParameterRow, ParameterSet, ScalarParameter
from baremo.core.models.people import Party, Role, User
from baremo.core.models.records import AuditEntry, CacheEntry, Counter, SpentToken, StoredFile
from baremo.core.models.saved_texts import SavedText
from baremo.core.models.scans import Scan
from baremo.core.models.signing import AuditStamp, Imprint, SignatureCheck, TrustedRoot
from baremo.core.models.uploads import Attachment, Upload, UploadRow

__all__ = [
    "Attachment",
    "AuditEntry",
    "AuditStamp",
    "Audited",
    "CacheEntry",
    "Counter",
    "Countersignature",
    "FormulaParameter",
    "Frozen",
    "FrozenError",
    "Holiday",
    "Imprint",
    "Instance",
    "IssuingBody",
    "Job",
    "Mail",
    "Notice",
    "ParameterRow",
    "ParameterSet",
    "Party",
    "Role",
    "SavedText",
    "ScalarParameter",
    "Scan",
    "SignatureCheck",
    "SpentToken",
    "Statement",
    "StoredFile",
    "TrustedRoot",
    "Upload",
    "UploadRow",
    "User",
]
