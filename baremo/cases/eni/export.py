"""One user's export of an expediente: what it lacks, and its ZIP."""

import base64
import hashlib
import zipfile
from typing import IO

from django.conf import settings

from baremo.cases.eni import identities
from baremo.cases.eni.contents import pieces_for
from baremo.cases.models import Case, EniDocument
from baremo.cases.procedures import contributors
from baremo.core import files, kept, progress
from baremo.core.checks import named
from baremo.core.errors import UserError
from baremo.core.models import IssuingBody, User
from baremo.core.output.delimited import table_csv
from baremo.core.output.tables import Heading, Table
from baremo.core.signing import keys
from baremo.core.templatetags.baremo import moment

NO_DIR3 = "Falta el código DIR3 del organismo. Un administrador debe indicarlo en «Órgano emisor»."
NO_SEAL = "Falta el sello electrónico del organismo, que firma el índice. Un administrador debe configurarlo."
_CHUNK_BYTES = 3 * 2**18
"""A multiple of three, so that the chunks' base 64 can be joined."""
_COLUMNS = ("Orden", "Documento", "Fecha", "Tipo", "Identificador", "Firma", "Código", "SHA-256", "Fichero")


class Export:
    def __init__(self, user: User, case: Case) -> None:
        self.user, self.case, self.body = user, case, IssuingBody.load()
        self.pieces = pieces_for(user, case)
        self.parties = [party for party in case.parties.all() if user.is_regulator or party in user.represented]

    @property
    def name(self) -> str:
        return f"expediente-eni-{self.case}{'' if self.user.is_regulator else '-copia-del-interesado'}.zip"

    def obstacles(self) -> list[str]:
        """The schema admits no unsigned index, and an identifier without the DIR3 code would stay wrong."""
        found = [] if self.body.dir3 else [NO_DIR3]
        try:
            found += [] if keys.seal() else [NO_SEAL]
        except keys.SealUnusable as error:
            found.append(str(error) if self.user.is_regulator else "El sello del organismo no se puede usar ahora.")
        found += (text for source in contributors(self.case) for text in source.export_blockers(self.case, self.user))
        return found if self.pieces else [*found, "El expediente aún no tiene documentos."]

    def warnings(self) -> list[str]:
        found = []
        if unknown := [party for party in self.parties if not party.nif]:
            found.append(f"Los metadatos identifican a los interesados por su NIF, y falta el de {named(unknown)}.")
        if self.user.is_regulator and not self.body.sia:
            found.append(f"El órgano emisor no tiene código SIA: se clasificará como {self._classification}.")
        return found

    @property
    def _classification(self) -> str:
        return self.body.sia or f"{self.body.dir3}_PRO_{self.case.procedure.upper()}"

    @property
    def _nifs(self) -> list[str]:
        return sorted({party.nif for party in self.parties} - {""})

    def source(self) -> kept.Source:
        """Always a job, since the first export lays out a PDF for each act that has none."""
        seal = self._seal().certificate.serial_number
        version = [[piece.key for piece in self.pieces], self.case.state, self._classification, self._nifs, str(seal)]
        return kept.Source(settings.REQUEST_ROWS + 1, version)

    def _seal(self) -> keys.Seal:
        if (obstacles := self.obstacles()) or (seal := keys.seal()) is None:
            raise UserError("\n".join(obstacles))
        return seal

    def write(self, target: IO[bytes]) -> None:
        from baremo.cases.eni import markup, signing

        seal, documents, rows = self._seal(), [], []
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
            for number, piece in enumerate(self.pieces, 1):
                progress.report(10 + 85 * number // len(self.pieces), "Reuniendo los documentos")
                documents.append(document := identities.of_piece(piece, self.body.dir3))
                legible = f"contenido/{number:04}-{document.file.name}"
                _add(archive, f"documentos/{number:04}-{document.identifier}.xml", document)
                archive.write(document.file.path, legible)
                described = (str(number), piece.title, moment(piece.at), document.get_type_display())
                proof = ("Código de verificación" if document.code else "PAdES", document.code, document.file.sha256)
                rows.append((*described, document.identifier, *proof, legible))
            identity = identities.of_case(self.case, self.body.dir3)
            tree = markup.case_tree(identity, documents, classification=self._classification, nifs=self._nifs)
            archive.writestr(
                "expediente.xml", markup.serialised(signing.signed(tree, markup.signed_parts(identity), seal))
            )
            archive.writestr("indice.csv", table_csv(Table("Índice", list(map(Heading, _COLUMNS)), rows)))


def _add(archive: zipfile.ZipFile, path: str, document: EniDocument) -> None:
    from baremo.cases.eni.markup import around_content

    (before, after), digest = around_content(document), hashlib.sha256()
    with files.opened(document.file) as content, archive.open(path, "w", force_zip64=True) as member:
        member.write(before)
        while chunk := content.read(_CHUNK_BYTES):
            digest.update(chunk)
            member.write(base64.b64encode(chunk))
        member.write(after)
    if fault := files.fault_of(document.file, digest.hexdigest()):
        raise UserError(f"{fault} Avise a un administrador.")
