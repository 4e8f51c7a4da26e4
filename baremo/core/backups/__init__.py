"""One ZIP with the database and the documents, in a form that belongs to neither SQLite nor PostgreSQL.

manifest.json         the migrations that were applied, and each table's columns, rows and last id
tables/TABLE.jsonl    a JSON array for each row
files/SHA256          each stored file
"""

from baremo.core.backups.restoring import restore
from baremo.core.backups.writing import back_up

__all__ = ["back_up", "restore"]
