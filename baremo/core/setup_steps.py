"""The steps of the administrator's checklist that every domain needs."""

from collections import Counter
from collections.abc import Iterator
from datetime import timedelta

from django.conf import settings
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from baremo.core import mail
from baremo.core.accounts import invitations, sign_on
from baremo.core.checklist import Step, register
from baremo.core.formatting import counted, listing, short_date
from baremo.core.models import IssuingBody, Party, Role, Statement, User
from baremo.core.parameters.drafts import open_draft, unconfirmed_rows
from baremo.core.parameters.store import current_set
from baremo.core.scanning import clamd, gate
from baremo.core.signing import status

_ISSUER = "admin:core_issuingbody_changelist"
_IS_PAID = Q(is_transmission_owner=True) | Q(is_distributor=True) | Q(is_holder=True) | Q(kind=Party.Kind.HOLDER)
_STATEMENT_REVIEWED_EVERY = timedelta(days=365)  # RD 1112/2018 art. 15.1


@register(10)
def issuing_body() -> Iterator[Step]:
    body, title, url = IssuingBody.load(), "Órgano emisor", reverse(_ISSUER)
    posts = {"la presidencia": body.president, "la secretaría": body.secretary}
    codes = {"DIR3": body.dir3, "SIA": body.sia}
    if vacant := [post for post, name in posts.items() if not name.strip()]:
        text = f"No consta quién ocupa {listing(vacant, 'ni')}. Indique también sus códigos DIR3 y SIA."
        yield Step(title, "missing", text, url)
    elif lacking := [f"el código {name}" for name, code in codes.items() if not code]:
        text = f"No consta {listing(lacking, 'ni')}, con que se identifica un expediente al remitirlo."
        yield Step(title, "warning", text, url)
    else:
        yield Step(title, "ok", f"{body.name}, {body.chamber}. DIR3 {body.dir3}, SIA {body.sia}.", url)


@register(20)
def outgoing_mail() -> Iterator[Step]:
    title, url, test = "Correo", reverse("accounts:test_mail"), mail.last_test()
    if not mail.has_server():
        text = "No hay servidor de correo, y no salen ni invitaciones ni avisos. Defina EMAIL_URL en el servidor."
        yield Step(title, "warning" if settings.DEMO_MODE else "missing", text, url)
    elif test is None:
        yield Step(title, "missing", "Envíe un mensaje de prueba antes de invitar a nadie.", url)
    elif test.sent_at:
        day = short_date(timezone.localdate(test.sent_at))
        yield Step(title, "ok", f"El servidor aceptó el {day} un mensaje de prueba para {test.address}.", url)
    elif test.error:
        yield Step(title, "error", f"El mensaje de prueba no ha salido. {test.error}", url)
    else:
        yield Step(title, "missing", "El mensaje de prueba está en cola.", url)


@register(30)
def staff() -> Iterator[Step]:
    title, needed = "Personal", {Role.OFFICER: "un instructor", Role.APPROVER: "un revisor"}
    reason = "Uno prepara y otro aprueba"
    if IssuingBody.load().requires_legal_opinion:
        needed[Role.COUNSEL] = "un letrado"
        reason += ", y el órgano exige un informe jurídico"
    people = list(User.objects.filter(is_active=True, role__in=needed))
    arrived = {found.user.role for found in invitations.of(people) if found.is_accepted}
    if absent := [name for role, name in needed.items() if role not in {person.role for person in people}]:
        text = f"{reason}: dé de alta a {listing(absent)}."
        yield Step(title, "missing", text, reverse("admin:core_user_add"))
    elif awaited := [name for role, name in needed.items() if role not in arrived]:
        yield Step(
            title, "missing", f"Falta que acepte su invitación {listing(awaited)}.", reverse("accounts:invitations")
        )
    else:
        yield Step(title, "ok", f"Hay {listing(needed.values())}.", reverse("admin:core_user_changelist"))


@register(40)
def signatories() -> Iterator[Step]:
    body, title, url = IssuingBody.load(), "Firmantes", reverse(_ISSUER)
    if not body.requires_signatures:
        text = "Las resoluciones se notifican sin firma electrónica. Para exigirla, elija quién firma."
        yield Step(title, "warning", text, url)
        return
    people = list(body.signatories.all())
    if not people:
        yield Step(title, "error", "Se exige la firma de las resoluciones, y no hay ningún firmante.", url)
    elif unable := [str(person) for person in people if not (person.is_active and person.is_regulator and person.nif)]:
        yield Step(title, "error", f"Sin NIF, función o cuenta activa no puede firmar: {listing(unable)}.", url)
    elif twins := [str(person) for person in people if sum(other.nif == person.nif for other in people) > 1]:
        yield Step(title, "error", f"Cada firmante debe tener su propio NIF, y lo repiten {listing(twins)}.", url)
    elif awaited := [str(found.user) for found in invitations.of(people) if not found.is_accepted]:
        text = f"No podrá firmar quien aún no ha aceptado su invitación: {listing(awaited)}."
        yield Step(title, "missing", text, reverse("accounts:invitations"))
    else:
        yield Step(title, "ok", f"Cada resolución lleva la firma de {listing(map(str, people))}.", url)


@register(50)
def signing() -> Iterator[Step]:
    """A case can be resolved without any of these, unless its signatures must be checked."""
    url = reverse("core:signing_status")
    for finding in status.findings():
        if finding.state != "missing":
            yield Step(finding.title, finding.state, finding.text, url)
        elif IssuingBody.load().requires_signatures and finding == status.of_roots():
            yield Step(finding.title, "error", f"{finding.text} Ninguna resolución podrá notificarse.", url)
        else:
            yield Step(finding.title, "warning", finding.text, url)


@register(53)
def antivirus() -> Iterator[Step]:
    title, url = "Antivirus", reverse("core:scans")
    if not clamd.is_set():
        yield Step(title, "warning", "Los ficheros que llegan no se analizan. Defina BAREMO_CLAMD en el servidor.", url)
    elif fault := clamd.fault():
        yield Step(title, "error", f"{fault} Los ficheros que llegan se registran, y esperan.", url)
    elif stuck := gate.waiting().exclude(trouble="").first():
        yield Step(title, "error", f"Responde, pero no ha podido analizar un fichero. {stuck.trouble}", url)
    else:
        yield Step(title, "ok", "Responde, y analiza los ficheros que llegan.", url)


@register(55)
def legal_statements() -> Iterator[Step]:
    for statement in map(Statement.load, Statement.Kind.values):
        title, url, published_at = str(statement), reverse(f"accounts:write_{statement.kind}"), statement.published_at
        if published_at is None:
            yield Step(title, "missing", "La ley la exige. Complete el borrador y publíquela.", url)
            continue
        text = f"Publicada el {short_date(timezone.localdate(published_at))}."
        if statement.kind == Statement.Kind.ACCESSIBILITY and timezone.now() - published_at > _STATEMENT_REVIEWED_EVERY:
            yield Step(title, "error", f"{text} Debe revisarse y publicarse de nuevo cada año.", url)
        else:
            yield Step(title, "ok", text, url)


@register(58)
def single_sign_on() -> Iterator[Step]:
    if fault := sign_on.fault():
        yield Step("Acceso único", "error", f"Está desactivado. {fault}")
    elif name := sign_on.provider_name():
        address = f"{settings.SITE_URL}{reverse('accounts:sign_on_return')}"
        yield Step(
            "Acceso único", "ok", f"Las invitaciones ofrecen {name}. El proveedor debe admitir la vuelta a {address}"
        )


@register(60)
def parties() -> Iterator[Step]:
    title, url, count = "Sujetos", reverse("admin:core_party_changelist"), Party.objects.count()
    text = f"Hay {counted(count, 'sujeto', 'sujetos')}."
    if not count:
        text = "Importe de un fichero las empresas y los demás interesados, o añádalos uno a uno."
        yield Step(title, "missing", text, reverse("admin:core_party_import"))
    elif not Party.objects.filter(_IS_PAID).exists():
        text += (
            " Ninguno consta como titular de transporte, distribuidora o titular de derechos de cobro: márquelo en su"
            " ficha, o importe de nuevo el fichero con esas columnas."
        )
        yield Step(title, "missing", text, url)
    else:
        yield Step(title, "ok", text, url)


@register(70)
def invited_people() -> Iterator[Step]:
    title, url, found = "Invitaciones", reverse("accounts:invitations"), invitations.of(invitations.expected())
    waiting = Counter(each.state for each in found if not each.is_accepted)
    notes = [f"{state.label}: {count}." for state, count in waiting.items()]
    if unrepresented := invitations.unrepresented().count():
        notes.append(f"Sujetos sin representante, a los que habrá que notificar por otra vía: {unrepresented}.")
    if not any(not each.user.is_regulator for each in found):
        yield Step(title, "missing", " ".join(["Invite a los representantes de los sujetos.", *notes]), url)
    elif notes:
        yield Step(title, "warning", " ".join(notes), url)
    else:
        yield Step(title, "ok", "Todas están aceptadas, y cada sujeto tiene representante.", url)


@register(80)
def parameters() -> Iterator[Step]:
    title, url, year = "Parámetros", reverse("cases:parameter_draft"), timezone.localdate().year
    rows = unconfirmed_rows(current_set())
    advice = "Cree un borrador, y compárelos con el BOE."
    if rows and (draft := open_draft()):
        advice = (
            f"Sin confirmar en el borrador: {len(unconfirmed_rows(draft))}. Contará cuando otra persona lo publique."
        )
    text = (
        f"Hay {counted(len(rows), 'valor', 'valores')} sin confirmar, y un expediente que use alguno no abre su "
        f"audiencia. {advice}"
    )
    if not rows:
        yield Step(title, "ok", "Todos los valores y las fórmulas están confirmados.", reverse("core:parameters"))
    else:
        yield Step(title, "missing" if any(year in row.period for row in rows) else "warning", text, url)
