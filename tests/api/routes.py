from baremo.api.models import Token
from baremo.api.services import issue_token
from baremo.cases.models import State
from baremo.core.models import User
from tests.desk import INVENTORIES
from tests.routes import EVERYONE, OWNER, PARTIES, USERS, Routes, each
from tests.settlements.office import Office

NAMESPACES = ("api", "tokens")
SECRETS = ("Robledal", "R-1", "142017", "2468", "777.77", "98765", "secreto")


def expectations(desk):
    case = desk.case_in(State.HEARING)
    upload = desk.send_inventory("REE", INVENTORIES["REE"] + "R-5,Robledal,secreto,1900,,1,\n")
    office = Office(desk, 2019)
    office.cost("REE", "transporte", "98765.43")
    office.declare("REE", 1, "777.77")
    office.declare("UFD", 1, 4000)
    for user in (desk.ree, desk.ufd):  # a new token asks for it again
        user.set_password("una clave larga")
        user.save()
    issue_token(desk.ree, "secreto")
    expected = {
        **each("api", "docs openapi-json", [], EVERYONE),
        **each("api", "api-root", [], set()),
        **each("api", "unknown", ["nada"], set()),
        **each("api", "me uploads cases settlements", [], USERS),
        **each("api", "inventory declarations", [], USERS),  # here they lack the file: test_operations.py sends one
        **each("api", "job", [upload.job_id], OWNER),
        **each("api", "upload upload_report", [upload.pk], OWNER),
        **each("api", "case calculations documents", [case.pk], PARTIES),
        **each("api", "document", [case.documents.filter(party__key="REE").first().pk], OWNER),
        **each("api", "calculation installations", [case.proposal_id], PARTIES),
        **each("api", "settlement", [office.settle(1).pk], PARTIES),
        **each("tokens", "list new", [], PARTIES),
        **each("tokens", "revoke", [Token.objects.get().pk], {"ree", "admin"}),
    }
    # Someone who represented a party when the token was made, and no longer does.
    desk.citizen.parties.add(desk.parties["REE"])
    former = issue_token(User.objects.get(pk=desk.citizen.pk), "Antigua")
    desk.citizen.parties.clear()
    return Routes(expected, SECRETS, lambda user: former if user == desk.citizen else issue_token(user, "Prueba"))
