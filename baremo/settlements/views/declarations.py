from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from baremo.core import held
from baremo.core.access import Request, for_officers_and_parties, for_staff_and_parties
from baremo.core.formatting import euros
from baremo.core.formatting import number as shown_number
from baremo.core.output.tables import Heading, Table, Value, amount, code, figure
from baremo.core.output.workbook import columns_table
from baremo.core.views.checks import check_page
from baremo.core.views.support import bind, exported, form_page, paged
from baremo.settlements.documents.naming import with_names
from baremo.settlements.forms import DeclarationForm, DeclarationsFileForm
from baremo.settlements.intake.declarations import Line
from baremo.settlements.models import Member
from baremo.settlements.rules.records import Concept
from baremo.settlements.rules.streams import concepts_in
from baremo.settlements.selectors.declarations import Cell, Control, declarations_for
from baremo.settlements.selectors.parties import party_names
from baremo.settlements.selectors.years import closing_of, members_for
from baremo.settlements.services import declarations as services
from baremo.settlements.services import reviews, uploads
from baremo.settlements.views.frame import crumbs, frame, is_sought, year_or_404


def _control_table(rows: list[tuple[Member, list[Cell]]], concepts: tuple[Concept, ...]) -> Table:
    headings = [
        code("Sujeto"),
        figure("Periodo"),
        Heading("Plazo"),
        Heading("Recibida"),
        Heading("Estado", 2),
        figure("Versión"),
    ]

    def line(member: Member, cell: Cell) -> list[Value]:
        found = cell.found
        when: list[Value] = [cell.due_on, found.first_received_on if found else None]
        figures = [found.version, *map(found.amounts.get, concepts)] if found else [None] * (len(concepts) + 1)
        return [member.party.key, cell.period, *when, cell.status, *figures]

    lines = [line(member, cell) for member, cells in rows for cell in cells if cell.status]
    table = Table("Declaraciones en vigor", [*headings, *(amount(concept.label) for concept in concepts)], lines)
    return with_names(table, party_names())


@for_staff_and_parties
def control(request: Request, number: int) -> HttpResponse:
    user, year = request.user, year_or_404(request, number)
    standing = Control(year, None if user.is_regulator else user.represented)
    members = [member for member in members_for(user, year) if is_sought(request, member.party)]
    members.sort(key=lambda member: not member.declares)
    rows = [(member, standing.row(member.party_id, member.declares)) for member in members]
    if download := exported(
        request, f"declaraciones-{number}", lambda: _control_table(rows, concepts_in(year.is_split))
    ):
        return download
    cells = [cell for _, row in rows for cell in row]
    counts = {
        "Recibidas": sum(cell.found is not None for cell in cells),
        "Faltan": sum(cell.is_missing for cell in cells),
        "Fuera de plazo": sum(cell.is_late for cell in cells),
        "Con cifras atípicas": sum(bool(cell.unusual) for cell in cells),
    }
    if only_issues := "incidencias" in request.GET:
        rows = [(member, row) for member, row in rows if any(cell.needs_attention for cell in row)]
    context = {
        "page": paged(request, rows),
        "periods": standing.names,
        "counts": counts,
        "only_issues": only_issues,
        "may_send": user.is_officer or (bool(members) and not user.is_regulator and not closing_of(year)),
    }
    return render(request, "settlements/declarations.html", frame(request, year) | context)


def _lines_table(title: str, lines: list[Line]) -> Table:
    def workings(line: Line) -> str:
        parts = [f"Fila {line.row} del fichero"] if line.row else []
        if line.energy:
            price, energy, losses = map(shown_number, line.energy)
            parts.append(f"{price} €/MWh · {energy} MWh · (1 + {losses} %), por el anexo I.6")
        return ". ".join(parts)

    rows = [(line.concept.label, workings(line), line.amount) for line in lines]
    return Table(title, [Heading("Concepto"), Heading("Origen"), amount("Importe (€)")], rows)


@for_staff_and_parties
@held.filing("Declaración de facturación")
def declaration(request: Request, number: int, key: str, period: int) -> HttpResponse:
    user, year = request.user, year_or_404(request, number)
    if not (key.isprintable() and 1 <= period <= year.regime.closing_period):
        raise Http404
    member = get_object_or_404(members_for(user, year), party__key=key)
    versions = list(declarations_for(user).filter(year=year, party=member.party, period=period).order_by("-version"))
    cell = Control(year, [member.party]).cell(member.party_id, period, member.declares)

    def declare(form: DeclarationForm) -> str:
        data = form.cleaned_data
        filed = services.declare(
            user, year, member.party, period, form.lines, data.get("reason", ""), data.get("received_on")
        )
        if filed:
            messages.success(
                request, f"Declaración registrada como versión {filed.version}, con el número {filed.receipt}."
            )
        else:
            messages.info(request, "Dice lo mismo que ya estaba declarado: no cambia nada.")
        return request.path

    concepts, current = services.concepts_of(member, year), next(iter(versions), None)
    form = bind(request, DeclarationForm, concepts=concepts, current=current, by_officer=user.is_officer)
    title = f"Declaración de {member}: {cell.name}"
    may_declare = user.is_officer or (not user.is_regulator and not closing_of(year))
    if may_declare and form.is_valid() and form.lines and "amend" not in request.POST:
        return check_page(
            request,
            form,
            declare,
            review=reviews.before_declaring(year, member, period, form.lines),
            subject=year,
            title=title,
            template="settlements/declaration_check.html",
            is_preview="review" in request.POST,
            submit="Presentar",
            crumbs=crumbs(year, "declarations"),
        )
    return form_page(
        request,
        form,
        declare,
        is_preview="amend" in request.POST,
        template="settlements/declaration.html",
        title=title,
        member=member,
        cell=cell,
        unusual=[f"{concept.label}: lo habitual son {euros(usual)}." for concept, usual in cell.unusual.items()],
        versions=[(found, _lines_table(f"Versión {found.version}", found.lines)) for found in versions],
        may_declare=may_declare,
        crumbs=crumbs(year, "declarations"),
    )


@for_officers_and_parties
@held.filing("Envío de declaraciones")
def upload(request: Request, number: int) -> HttpResponse:
    user, year = request.user, year_or_404(request, number)

    def send(form: DeclarationsFileForm) -> str:
        data = form.cleaned_data
        return uploads.send_declarations(user, data["party"], number, data["file"], data["mark"]).get_absolute_url()

    parties = [member.party for member in members_for(user, year)]
    return form_page(
        request,
        bind(request, DeclarationsFileForm, parties=parties, by_officer=user.is_officer),
        send,
        template="settlements/upload.html",
        title=f"Declarar la facturación de {number} con un fichero",
        advice="Envíe completo cada periodo: sus filas se suman, y sustituyen enteras a lo declarado antes para él.",
        year=year,
        key=uploads.DECLARATIONS.key,
        columns=columns_table(uploads.DECLARATIONS.schema(number)),
        crumbs=crumbs(year, "declarations"),
    )
