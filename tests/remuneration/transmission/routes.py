"""An expediente in which REE has something of everything."""

from uuid import uuid4

from django.utils import timezone

from baremo.allegations.services import drafting, filing
from baremo.cases.models import State
from baremo.cases.services import messages, serving, texts
from baremo.core import files
from baremo.core.held import Held
from baremo.core.models import AuditStamp, Countersignature, Mail, Scan
from baremo.core.uploads import services as uploads
from baremo.remuneration.transmission.models import Disposal, Study
from baremo.remuneration.transmission.selectors.assessment import citable
from baremo.remuneration.transmission.selectors.cautions import pending
from baremo.remuneration.transmission.services import cautions, decisions, studies
from tests.desk import INVENTORIES, stored
from tests.routes import EVERYONE, OFFICER, OWNER, PARTIES, STAFF, USERS, Routes, each

NAMESPACES = ("core", "cases", "allegations", "transmission", "demo")
SECRETS = ("Robledal", "Retama", "R-1", "142.017", "2.468", "secreto")


def _blocked_file(desk):
    file = files.saved(stored("bloqueado", "bloqueado.txt"))
    return Scan.objects.create(file=file, state=Scan.State.INFECTED, sender=desk.ree, arrived_at=desk.ree.date_joined)


def expectations(desk):
    case = desk.case_in(State.HEARING)
    resolved = desk.case_in(State.RESOLVED, 2021)
    upload = desk.send_inventory("REE", INVENTORIES["REE"] + "R-5,Robledal,TI-090P,1900,,1,\n")
    uploads.attach(desk.ree, upload, [("acta", stored("secreto"))])
    point = desk.draft(case, desk.ree, ("R-1", "unidades", "7"), text="[INICIO CONFIDENCIAL]secreto[FIN CONFIDENCIAL]")
    drafting.add_evidence(desk.ree, point.allegation, [stored("secreto")], True)
    filing.file_allegation(desk.ree, point.allegation)
    decisions.decide(
        desk.officer, case, list(point.claims.all()), decisions.Action.ACCEPT, "secreto", cited=citable(case)[0]
    )
    studies.start_study(desk.officer, case.proposal, Study.Kind.PROJECTION)
    c, k, u, a, p = case.pk, case.proposal_id, upload.pk, point.allegation_id, point.pk
    amendment, notification = case.amendments.get(), case.notifications.get(party__key="REE").pk
    mail = Mail.objects.create(address="a@example.org", subject="Aviso", body="Texto", error="No responde.")
    asked = Countersignature.objects.create(
        act="settlements.compensation",
        arguments={"year": 2020, "party": "VSE", "amount": "1", "source": "Resolución"},
        facts=[["Dato", "secreto"]],
        url="/",
        asked_by=desk.officer,
    )
    waiting = Held(uuid4(), desk.ree.pk, "Escrito", timezone.now(), "/", {"text": ["secreto"]}, [], refusal="Tarde.")
    waiting.typed = [("Texto", "secreto")]
    waiting.save()
    sent = case.notifications.get(party__key="REE")
    served = serving.record_external(
        desk.officer, sent, kind="dehu", identifier="secreto", at=timezone.now(), receipt=stored("secreto")
    )
    more_time = messages.ask_for_time(desk.ree, sent, 5, "secreto")
    cautions.dispose(desk.officer, case.proposal, pending(case.proposal)[:1], kind="descartado", reasons="secreto")
    stamp = AuditStamp.objects.create(day=timezone.localdate(), sequence=1, token="", stamped_at=timezone.now())
    filer = {"officer", "ree"}

    expected = {
        **each("core", "health", [], EVERYONE),
        **each("core", "job", [upload.job_id], OWNER),
        **each("core", "retry", [upload.job_id], OFFICER),
        **each("core", "parameters", [], STAFF),
        **each("core", "parameter_set", [1], STAFF),
        **each("core", "formula", ["transporte.prudencia"], STAFF),
        **each("core", "parameter_row", ["parametros", "transporte.trf", 2026], STAFF),
        **each("core", "scans", [], USERS),
        **each("core", "scan_again", [_blocked_file(desk).pk], {"admin"}),
        **each("core", "outbox signing_status", [], STAFF),
        **each("core", "try_signing", [], {"admin"}),
        **each("core", "distrust", [0], {"admin"}),
        **each("core", "audit_stamp", [stamp.pk], STAFF),
        **each("core", "demo_certificate", [], set()),
        **each("cases", "sign to_sign", [resolved.pk], STAFF),
        **each("cases", "notify_approval", [resolved.pk], OFFICER),
        **each("cases", "notice", [notification], OWNER),
        **each("core", "send_again", [mail.pk], STAFF),
        **each("core", "countersignature", [asked.pk], STAFF),
        **each("core", "held", [waiting.token], {"ree"}),
        **each("core", "uploads", [], PARTIES),
        **each("core", "upload upload_file upload_report upload_receipt", [u], OWNER),
        **each("core", "upload_attach", [u], filer),
        **each("core", "upload_attachment", [u, upload.attachments.get().pk], OWNER),
        **each("cases", "public verify", [], EVERYONE),
        **each("cases", "public_case", [c], EVERYONE),
        **each("cases", "home search", [], USERS),
        **each("cases", "parameter_draft parameter_preview", [], STAFF),
        **each("cases", "parameter_publish", [], {"approver", "admin"}),
        **each("cases", "parameter_discard", [], {"admin"}),
        **each("cases", "list mailbox", [], PARTIES),
        **each("cases", "open", [], OFFICER),
        **each("cases", "case timeline documents notifications", [c], PARTIES),
        **each("cases", "export wording", [c], STAFF),
        **each("cases", "eni eni_download", [c], PARTIES),
        **each("cases", "assign calculate rectify extend add_document request", [c], OFFICER),
        **each("cases", "step", [c, "cerrar-audiencia"], OFFICER),
        **each("cases", "passage", [c, "objeto"], OFFICER),
        **each("cases", "draft", [k], {"officer", "approver"}),
        **each("cases", "verify_calculation", [k], STAFF),
        **each("cases", "document", [case.documents.filter(party__key="REE").first().pk], OWNER),
        **each("cases", "notification", [notification], OWNER),
        **each("cases", "open_notification", [notification], {"ree"}),
        **each("cases", "refuse_notification ask_for_time", [notification], {"ree"}),
        **each("cases", "record_service", [notification], OFFICER),
        **each("cases", "annul_service", [notification, served.pk], OFFICER),
        **each("cases", "service_receipt", [notification, served.pk], OWNER),
        **each("cases", "withdraw_document", [served.receipt_id], OFFICER),
        **each("transmission", "drop_grant", [c, "REE", "empresa.theta"], OFFICER),
        **each("cases", "text comment", [c, "objeto"], STAFF),
        **each("cases", "restore_text move_clause", [c, "resuelve-eficacia"], OFFICER),
        **each("cases", "resolve_comment", [texts.comment(desk.officer, case, "objeto", "secreto").pk], OFFICER),
        **each("cases", "figure preview word", [c], STAFF),
        **each("cases", "upload_word", [c], OFFICER),
        **each("cases", "opinion", [c], {"officer", "approver"}),
        **each("cases", "standard_texts", [], STAFF),
        **each("cases", "threads", [c], PARTIES),
        **each("cases", "thread", [c, sent.party_id], OWNER),
        **each("cases", "decide_extension", [more_time.pk], OFFICER),
        **each("cases", "leaks", [c], STAFF),
        **each("core", "save_text", [], USERS),
        **each("allegations", "add_brief", [a], OWNER),
        **each("allegations", "set_aside readmit", [a], OFFICER),
        **each("transmission", "other_claim", [p], filer),
        **each("transmission", "dispose", [k], OFFICER),
        **each("transmission", "reopen_caution", [k, Disposal.objects.get().pk], OFFICER),
        **each("allegations", "mine", [], USERS),
        **each("allegations", "list", [c], PARTIES),
        **each("allegations", "start", [c], {"ree", "ufd", "citizen"}),
        **each("allegations", "paper", [c], OFFICER),
        **each("allegations", "allegation new_point add_evidence submit receipt remove", [a], OWNER),
        **each("allegations", "evidence", [a, point.allegation.evidence.get().pk], OWNER),
        **each("allegations", "edit_point claims_file", [p], OWNER),
        **each("allegations", "answer", [p], OFFICER),
        **each("transmission", "inventories", [], PARTIES),
        **each("transmission", "upload_inventory", [], {"officer", "ree", "ufd"}),
        **each("transmission", "template", ["sicore", 2020, "xlsx"], STAFF),
        **each("transmission", "admit", [c, u], OFFICER),
        **each("transmission", "call remind load_files", [c], OFFICER),
        **each("transmission", "inventory_as_left", [resolved.approved_id, "REE"], OWNER),
        **each("transmission", "data", [c, "empresas"], STAFF),
        **each("transmission", "add_row", [c, "empresas"], OFFICER),
        **each("transmission", "edit_row", [c, "empresas", 2], OFFICER),
        **each("transmission", "corrections cross_check", [c], STAFF),
        **each("transmission", "correct add", [c], OFFICER),
        **each("transmission", "withdraw", [c, amendment.pk], OFFICER),
        **each("transmission", "cited", [c, amendment.pk], STAFF),
        **each("transmission", "regroup", [c, "R-1"], OFFICER),
        **each("transmission", "calculation installations cautions compare plans live_annex", [k], PARTIES),
        **each("transmission", "inventory_changes", [2020], PARTIES),
        **each("transmission", "factors", [c], STAFF),
        **each("transmission", "adopt", [c, "theta"], OFFICER),
        **each("transmission", "studies", [k], STAFF),
        **each("transmission", "start_study", [k, Study.Kind.LATER_YEARS], STAFF),
        **each("transmission", "study", [Study.objects.get().pk], STAFF),
        **each("transmission", "installation", [k, "R-1"], OWNER),
        **each("transmission", "company", [k, "REE"], OWNER),
        **each("transmission", "pick_claims", [p], filer),
        **each("transmission", "assess_claims", [p], STAFF),
        **each("transmission", "undo", [p, amendment.decisions.get().pk], OFFICER),
        **each("demo", "published", [], set()),
    }
    return Routes(expected, SECRETS)
