"""What a document needs besides what WeasyPrint writes: room for signatures and, if it is tagged, PDF/UA-1."""

import re
from typing import Any

import pydyf

_PROPERTY = {"name": "part", "valueType": "Integer", "category": "internal", "description": "Part of ISO 14289"}
_PDFA = "http://www.aiim.org/pdfa/ns"
_PDFUA = "http://www.aiim.org/pdfua/ns/id/"
# PDF/A admits another standard's property only with the schema that describes it.
_CLAIM = f"""
<rdf:Description rdf:about="" xmlns:pdfuaid="{_PDFUA}"><pdfuaid:part>1</pdfuaid:part></rdf:Description>
<rdf:Description rdf:about="" xmlns:pdfaExtension="{_PDFA}/extension/" xmlns:pdfaSchema="{_PDFA}/schema#"
  xmlns:pdfaProperty="{_PDFA}/property#"><pdfaExtension:schemas><rdf:Bag><rdf:li rdf:parseType="Resource">
<pdfaSchema:schema>PDF/UA identification</pdfaSchema:schema>
<pdfaSchema:namespaceURI>{_PDFUA}</pdfaSchema:namespaceURI><pdfaSchema:prefix>pdfuaid</pdfaSchema:prefix>
<pdfaSchema:property><rdf:Seq><rdf:li rdf:parseType="Resource">
{"".join(f"<pdfaProperty:{name}>{value}</pdfaProperty:{name}>" for name, value in _PROPERTY.items())}
</rdf:li></rdf:Seq></pdfaSchema:property></rdf:li></rdf:Bag></pdfaExtension:schemas></rdf:Description>
</rdf:RDF>""".encode()


def finish(document: Any, pdf: Any) -> None:
    """A `finisher` for WeasyPrint's `write_pdf`."""
    # pyHanko can tell that a revision adds only a signature if the document had a form before it.
    pdf.add_object(form := pydyf.Dictionary({"Fields": pydyf.Array()}))
    pdf.catalog["AcroForm"] = form.reference
    metadata = _at(pdf, pdf.catalog["Metadata"])
    metadata.compress = False  # iText, on which signing tools are built, would copy it as garbage
    if "StructTreeRoot" in pdf.catalog:
        _skip_no_heading_level(pdf)
        _give_list_items_a_body(pdf)
        metadata.stream = [part.replace(b"</rdf:RDF>", _CLAIM) for part in metadata.stream]


def _skip_no_heading_level(pdf: Any) -> None:
    """An officer may start a text with a subheading. Each heading's tag becomes its depth among those above it."""
    above: list[int] = []
    for element in pdf.objects:
        if isinstance(element, dict) and (tag := re.fullmatch(r"/H(\d)", str(element.get("S")))):
            above = [*(level for level in above if level < int(tag[1])), int(tag[1])]
            element["S"] = f"/H{len(above)}"


def _give_list_items_a_body(pdf: Any) -> None:
    """An item may hold only a label and a body, and WeasyPrint leaves its paragraphs beside them."""
    items: list[Any] = [found for found in pdf.objects if isinstance(found, dict) and found.get("S") == "/LI"]
    for item in items:
        kids = [_at(pdf, reference) for reference in item["K"]]
        if all(kid["S"] in ("/Lbl", "/LBody") for kid in kids):
            continue
        body = pydyf.Dictionary({"Type": "/StructElem", "S": "/LBody", "P": item.reference, "K": item["K"]})
        pdf.add_object(body)
        item["K"] = pydyf.Array([body.reference])
        for kid in kids:
            kid["P"] = body.reference
            if kid["S"] == "/LBody":
                kid["S"] = "/Div"


def _at(pdf: Any, reference: bytes) -> Any:
    return pdf.objects[int(reference.split()[0])]
