import hashlib
import json


def digest_of(content: object) -> str:
    """SHA-256 of plain data in a canonical JSON form. Stored digests depend on this form: never change it."""
    canonical = json.dumps(content, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
    return hashlib.sha256(canonical.encode()).hexdigest()
