"""The whole expediente as a ZIP, with an index of hashes (Ley 39/2015 art. 70)."""

import hashlib
import json
import zipfile
from typing import IO

from django.core.serializers.json import DjangoJSONEncoder

from baremo.cases.models import Case, Reply, ServiceRecord
from baremo.cases.procedures import procedure_of
from baremo.core import kept, progress
from baremo.core.errors import UserError
from baremo.core.models import AuditEntry, ParameterSet, StoredFile
from baremo.core.output.delimited import table_csv
from baremo.core.output.tables import Heading, Table
from baremo.core.parameters.store import tables_of
from baremo.core.parameters.tables import write_set
from baremo.core.scanning import gate

_BYTES_A_ROW = 5000
"""What takes about as long to compress as a row takes to export."""


def archive_source(case: Case) -> kept.Source:
    """Every act on an expediente is in its timeline, except the arrival of a file that it may read."""
    stored = [document.file for document in case.documents.select_related("file")]
    stored += [file for _, file in procedure_of(case).source_files(case)]
    last_act = AuditEntry.objects.filter(subject=case.subject).values_list("sha256", flat=True).last()
    version = [
        last_act,
        [file.sha256 for file in stored],
        gate.version(),
    ]
    return kept.Source(sum(file.size for file in stored) // _BYTES_A_ROW, version)


def write_archive(case: Case, target: IO[bytes]) -> None:
    index: list[tuple[str, str, str]] = []
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:

        def add(path: str, description: str, content: bytes, expected: str | None = None) -> None:
            digest = hashlib.sha256(content).hexdigest()
            if expected not in (None, digest):
                raise UserError(f"«{description}» no coincide con su huella. Avise a un administrador.")
            archive.writestr(path, content)
            index.append((path, description, digest))

        def add_file(path: str, description: str, file: StoredFile) -> None:
            if objection := gate.objection_to(file):
                add(f"{path}.retenido.txt", description, f"{objection}\nSHA-256: {file.sha256}\n".encode())
            else:
                add(path, description, file.path.read_bytes(), file.sha256)

        progress.report(20, "Reuniendo los documentos")
        for document in case.documents.select_related("file"):
            file = document.file
            add_file(f"documentos/{document.number:04}-{file.name}", document.title, file)
        progress.report(60, "Reuniendo los datos")
        for number, (description, file) in enumerate(procedure_of(case).source_files(case), 1):
            add_file(f"datos/{number:04}-{file.name}", description, file)
        for used in ParameterSet.objects.filter(pk__in=case.calculations.values("parameter_set")):
            add(f"parametros/version-{used.number}.zip", str(used), write_set(tables_of(used)))
        for path, description, rows in (
            ("historial.json", "Asientos de auditoría", AuditEntry.objects.filter(subject=case.subject).order_by("pk")),
            ("calculos.json", "Cálculos, con sus versiones y sus huellas", case.calculations.order_by("pk")),
            ("notificaciones.json", "Notificaciones", case.notifications.order_by("pk")),
            ("respuestas.json", "Respuestas a requerimientos", Reply.objects.filter(notification__case=case)),
            ("practicas.json", "Práctica de las notificaciones", ServiceRecord.objects.filter(notification__case=case)),
            ("informes.json", "Vistos buenos e informes jurídicos", case.opinions.all()),
            ("mensajes.json", "Mensajes entre los interesados y el instructor", case.messages.all()),
            ("liberaciones.json", "Textos y cifras declarados no confidenciales", case.releases.all()),
        ):
            content = json.dumps(list(rows.values()), cls=DjangoJSONEncoder, ensure_ascii=False, indent=1)
            add(path, description, content.encode())
        headings = [Heading("Fichero"), Heading("Descripción"), Heading("SHA-256")]
        add("indice.csv", "Índice", table_csv(Table("Índice", headings, list(index))))
        archive.writestr("SHA256SUMS", "".join(f"{digest}  {path}\n" for path, _, digest in index))
