"""Files built from their raw text, of any size. Each builder returns a function that writes to a path.

A part is a string, or a string and how many times it is repeated.
"""

import zipfile
from itertools import chain, repeat

HEADINGS = ["empresa", "codigo", "fecha_aps", "tipologia", "unidades", "denominacion", "vi_real"]


def times(piece, count):
    return chain(repeat(piece * 1000, count // 1000), [piece * (count % 1000)])


def text(*parts, encoding="utf-8"):
    def write(path):
        with path.open("w", encoding=encoding, newline="") as file:
            for part in parts:
                file.writelines([part] if isinstance(part, str) else times(*part))

    return write


def zipped(entries, method=zipfile.ZIP_DEFLATED):
    def write(path):
        with zipfile.ZipFile(path, "w", method, compresslevel=1) as archive:
            for name, parts in entries.items():
                with archive.open(name, "w") as entry:
                    for part in parts:
                        entry.writelines([part.encode()] if isinstance(part, str) else times(part[0].encode(), part[1]))

    return write


def xlsx(*rows, method=zipfile.ZIP_DEFLATED, sheets=1):
    link = '<Relationships><Relationship Id="r" Type="worksheet" Target="s.xml"/></Relationships>'
    entries = {
        "xl/workbook.xml": ["<workbook><sheets>", ('<sheet name="Hoja" id="r"/>', sheets), "</sheets></workbook>"],
        "xl/_rels/workbook.xml.rels": [link],
        "xl/s.xml": ["<worksheet><sheetData>", xlsx_row(HEADINGS), *rows, "</sheetData></worksheet>"],
    }
    return zipped(entries, method)


def xlsx_row(cells):
    return "<row>" + "".join(f'<c t="str"><v>{cell}</v></c>' for cell in cells) + "</row>"


def ods(*rows):
    return zipped({"content.xml": ["<document><table:table>", ods_row(HEADINGS), *rows, "</table:table></document>"]})


def ods_row(cells, repeats=1, across=1):
    opening = f'<table:table-cell office:value-type="string" table:number-columns-repeated="{across}">'
    inside = "".join(f"{opening}<text:p>{cell}</text:p></table:table-cell>" for cell in cells)
    return f'<table:table-row table:number-rows-repeated="{repeats}">{inside}</table:table-row>'
