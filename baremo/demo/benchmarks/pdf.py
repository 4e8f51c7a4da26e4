"""The complete resolution, against WeasyPrint laying out its Annex II as a table."""

import io
import time
from collections.abc import Sequence
from dataclasses import replace
from html import escape
from pathlib import Path

from baremo.cases.editions import COMPLETE, Edition, Stage
from baremo.cases.services import documents
from baremo.core.formatting import number
from baremo.core.output.fonts import FONT_FILES
from baremo.core.output.tables import Table
from baremo.demo.benchmarks.instance import check_jobs
from baremo.demo.benchmarks.inventories import Bench, officer, scaling, the_case
from baremo.demo.benchmarks.results import at_least, cost, duration, fact, results, within
from baremo.remuneration.transmission.documents.annexes import annex_two
from baremo.remuneration.transmission.documents.resolution import resolution_pdf
from baremo.remuneration.transmission.selectors.results import figures_in, lines_of, result_of, summary_of

_PEER_ROWS = 2000
_PEER_STYLE = f"""
@font-face {{ font-family: sans; src: url({FONT_FILES["sans"].as_uri()}) }}
@page {{ size: A4 landscape; margin: 42pt }}
table {{ table-layout: fixed; width: 100%; border-spacing: 0; font: 7.2pt/8.6pt sans }}
td {{ padding: 2.2pt 3pt }}
"""


def run(benches: Sequence[Bench]) -> Table:
    first = benches[0]
    peer_rows = min(_PEER_ROWS, first.rows)
    peer = first.calculated().call(lay_out_as_html, peer_rows)
    peer = peer._replace(seconds=peer.result)
    rows, ours = [fact(f"WeasyPrint, anexo II de {number(peer_rows)} filas", cost(peer))], []
    for bench in benches:
        path = bench.instance.folder / "resolucion.pdf"
        ours.append(measured := bench.calculated().call(render, path))
        theirs = peer.seconds * bench.rows / peer_rows
        rows += [
            fact(f"{bench.label}: Baremo, el PDF completo", f"{cost(measured)}; {number(_pages(path))} páginas"),
            fact(f"{bench.label}: WeasyPrint, en proporción", duration(theirs)),
            at_least(f"{bench.label}: veces más rápido", theirs / measured.seconds, 10),
        ]
        if bench is first:
            job = bench.instance.call(draft)
            rows += [
                within(f"{bench.label}: memoria", measured.megabytes, 500),
                fact(f"{bench.label}: comprobar el sello, el PDF y el libro", cost(job)),
            ]
    return results("La resolución en PDF, frente a WeasyPrint", [*rows, *scaling(benches, ours)])


def _pages(path: Path) -> int:
    from pypdf import PdfReader

    return len(PdfReader(path).pages)


def _edition() -> Edition:
    return Edition.of(case := the_case(), case.calculations.get(), Stage.DRAFT, COMPLETE)


def render(path: str) -> None:
    Path(path).write_bytes(resolution_pdf(result_of(the_case().calculations.get(), None), _edition()))


def draft() -> None:
    documents.start_draft(officer(), the_case().calculations.get())
    check_jobs()


def lay_out_as_html(rows: int) -> float:
    """The seconds of the layout and the writing alone, with the fixed column widths that WeasyPrint is fastest with."""
    import weasyprint
    from weasyprint.text.fonts import FontConfiguration

    calculation = the_case().calculations.get()
    result = replace(summary_of(calculation, None), lines=lines_of(figures_in(calculation, None)[:rows]))
    table = annex_two(result, _edition()).tables[0]
    whole = sum(heading.width for heading in table.headings)
    head = "".join(f'<th style="width: {h.width / whole:.2%}">{escape(h.label)}' for h in table.headings)
    body = "".join("<tr>" + "".join(f"<td>{escape(text)}" for _, text in row.cells) for row in table.shown_rows())
    started = time.perf_counter()
    html = weasyprint.HTML(string=f"<style>{_PEER_STYLE}</style><table><thead><tr>{head}<tbody>{body}</table>")
    html.write_pdf(io.BytesIO(), font_config=FontConfiguration())
    return time.perf_counter() - started
