"""The XML of a document and of an expediente, by version 1.0 of the ENI schemas."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import PurePath
from typing import Any

from django.utils import timezone
from lxml import etree
from lxml.builder import ElementMaker

from baremo.cases.models import EniCase, EniDocument

BASE = "http://administracionelectronica.gob.es/ENI/XSD/v1.0/"
DSIG = "http://www.w3.org/2000/09/xmldsig#"
_SHA256 = "http://www.w3.org/2001/04/xmlenc#sha256"
_CODE_RULE = "Ley 40/2015, artículo 42.b, y Real Decreto 203/2021, artículo 21"
_CONTENT_ID, _CONTENT_GOES_HERE = "CONTENIDO_DOCUMENTO", "@content@"
_OF_DOCUMENT = {
    "enidoc": f"{BASE}documento-e",
    "enifile": f"{BASE}documento-e/contenido",
    "enidocmeta": f"{BASE}documento-e/metadatos",
    "enids": f"{BASE}firma",
}
_OF_CASE = {
    "eniexp": f"{BASE}expediente-e",
    "eniexpind": f"{BASE}expediente-e/indice-e",
    "eniconexpind": f"{BASE}expediente-e/indice-e/contenido",
    "eniexpmeta": f"{BASE}expediente-e/metadatos",
    "enids": f"{BASE}firma",
    "ds": DSIG,
}


def _makers(namespaces: dict[str, str]) -> list[Any]:
    return [ElementMaker(namespace=namespace, nsmap=namespaces) for namespace in namespaces.values()]


def _moment(at: datetime) -> str:
    return timezone.localtime(at).isoformat(timespec="seconds")


def serialised(root: Any) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


def around_content(document: EniDocument) -> tuple[bytes, bytes]:
    """What goes before and after the file's base 64, which may be too long to hold in memory."""
    doc, content, meta, signature = _makers(_OF_DOCUMENT)
    origin = [meta.IdentificadorDocumentoOrigen(document.origin.identifier)] if document.origin else []
    if document.code:
        kind, proof = (
            "TF01",
            signature.CSV(signature.ValorCSV(document.code), signature.RegulacionGeneracionCSV(_CODE_RULE)),
        )
    else:
        kind, proof = "TF06", signature.FirmaConCertificado(signature.ReferenciaFirma(f"#{_CONTENT_ID}"))
    root = doc.documento(
        content.contenido(
            content.ValorBinario(_CONTENT_GOES_HERE), content.NombreFormato(_format_of(document)), Id=_CONTENT_ID
        ),
        meta.metadatos(
            meta.VersionNTI(_OF_DOCUMENT["enidoc"]),
            meta.Identificador(document.identifier),
            meta.Organo(document.organ),
            meta.FechaCaptura(_moment(document.captured_at)),
            meta.OrigenCiudadanoAdministracion("true" if document.is_from_administration else "false"),
            meta.EstadoElaboracion(meta.ValorEstadoElaboracion(str(document.elaboration)), *origin),
            meta.TipoDocumental(str(document.type)),
            Id=f"DOC_{document.identifier}_METADATOS",
        ),
        signature.firmas(signature.firma(signature.TipoFirma(kind), signature.ContenidoFirma(proof))),
        Id=document.identifier,
    )
    before, _, after = serialised(root).partition(_CONTENT_GOES_HERE.encode())
    return before, after


def _format_of(document: EniDocument) -> str:
    extension = re.sub("[^A-Z0-9]", "", PurePath(document.file.name).suffix.upper())
    return (extension or "BIN") if document.code else "PDF"


def signed_parts(identity: EniCase) -> list[str]:
    """The ids of the index and of the metadata."""
    return [f"EXP_INDICE_CONTENIDO{identity.identifier}", f"{identity.identifier}_METADATOS"]


def case_tree(identity: EniCase, documents: Sequence[EniDocument], *, classification: str, nifs: Iterable[str]) -> Any:
    """With an empty signature, for the signer to fill in."""
    exp, index, listed, meta, signature, dsig = _makers(_OF_CASE)
    case, (index_id, metadata_id) = identity.case, signed_parts(identity)
    entries = (
        listed.DocumentoIndizado(
            listed.IdentificadorDocumento(document.identifier),
            listed.ValorHuella(document.file.sha256),
            listed.FuncionResumen(_SHA256),
            listed.FechaIncorporacionExpediente(_moment(max(document.captured_at, case.opened_at))),
            listed.OrdenDocumentoExpediente(str(number)),
        )
        for number, document in enumerate(documents, 1)
    )
    placeholder = signature.ContenidoFirma(signature.FirmaConCertificado(dsig.Signature(Id="placeholder")))
    return exp.expediente(
        index.indice(
            index.IndiceContenido(listed.FechaIndiceElectronico(_moment(timezone.now())), *entries, Id=index_id),
            signature.firmas(signature.firma(signature.TipoFirma("TF03"), placeholder)),
        ),
        meta.metadatosExp(
            meta.VersionNTI(_OF_CASE["eniexp"]),
            meta.Identificador(identity.identifier),
            meta.Organo(identity.organ),
            meta.FechaAperturaExpediente(_moment(case.opened_at)),
            meta.Clasificacion(classification),
            meta.Estado("E02" if case.is_frozen() else "E01"),
            *map(meta.Interesado, nifs),
            Id=metadata_id,
        ),
        Id=identity.identifier,
    )
