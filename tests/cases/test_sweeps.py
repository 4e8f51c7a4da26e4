from baremo.cases.models import State
from baremo.cases.selectors import timeline_for
from baremo.cases.services import notifications
from baremo.cases.sweeps import record_lapses
from tests.support import at_once


def lapses(user, case):
    assert at_once(record_lapses, record_lapses) == [None, None]
    return [entry.summary for entry in timeline_for(user, case).filter(action="case.lapsed").reverse()]


def test_a_refusal_and_an_unanswered_request_are_recorded_once_and_only_for_their_party(desk, today):
    today(2023, 6, 12)
    case = desk.open()
    notifications.request_from(desk.officer, case, desk.parties["REE"], "fichero", "Reservado", "Texto", 10)
    answered = notifications.request_from(desk.officer, case, desk.parties["UFD"], "informacion", "Otro", "Texto", 10)
    notifications.open_notification(desk.ufd, answered)
    notifications.reply_to(desk.ufd, answered, "Respuesta", [], None)
    today(2023, 6, 22, 23, 59)
    assert lapses(desk.officer, case) == []
    today(2023, 7, 6)
    company, which = "Red Eléctrica de España, S.A.", "la notificación del 12 de junio de 2023"
    refused = f"{company} no abrió en plazo {which}, que se entiende rechazada"
    assert lapses(desk.ree, case) == [refused]
    today(2023, 7, 7)
    unanswered = f"El plazo de {company} para responder a {which} venció el 6 de julio de 2023"
    assert lapses(desk.ree, case) == [refused, unanswered]
    assert lapses(desk.ufd, case) == []


def test_the_end_of_a_hearing_is_recorded_and_changes_nothing_else(desk, today, no_pdfs):
    today(2023, 6, 12)
    case = desk.case_in(State.HEARING)
    revision, ended = case.revision, "El plazo de audiencia venció el 20 de julio de 2023"  # 20 days from the tenth
    today(2023, 7, 20, 23, 59)
    assert ended not in lapses(desk.ufd, case)
    today(2023, 7, 21, 0, 1)
    assert lapses(desk.ufd, case).count(ended) == 1
    case.refresh_from_db()
    assert (case.state, case.revision) == (State.HEARING, revision)
