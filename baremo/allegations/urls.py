from django.urls import path

from baremo.allegations.views import drafting, reading

app_name = "allegations"
urlpatterns = [
    path("expedientes/<int:pk>/alegaciones/", reading.of_case, name="list"),
    path("expedientes/<int:pk>/alegaciones/nueva/", drafting.start, name="start"),
    path("expedientes/<int:pk>/alegaciones/papel/", drafting.paper, name="paper"),
    path("alegaciones/", reading.mine, name="mine"),
    path("alegaciones/<int:pk>/", reading.allegation_page, name="allegation"),
    path("alegaciones/<int:pk>/puntos/nuevo/", drafting.new_point, name="new_point"),
    path("alegaciones/<int:pk>/adjuntos/", drafting.add_evidence, name="add_evidence"),
    path("alegaciones/<int:pk>/adjuntos/<int:evidence_pk>/", reading.evidence, name="evidence"),
    path("alegaciones/<int:pk>/quitar/", drafting.remove, name="remove"),
    path("alegaciones/<int:pk>/presentar/", drafting.submit, name="submit"),
    path("alegaciones/<int:pk>/justificante/", drafting.receipt, name="receipt"),
    path("alegaciones/<int:pk>/escrito/", drafting.add_brief, name="add_brief"),
    path("alegaciones/<int:pk>/apartar/", reading.put_aside, name="set_aside"),
    path("alegaciones/<int:pk>/readmitir/", reading.readmit, name="readmit"),
    path("puntos/<int:pk>/", drafting.edit_point, name="edit_point"),
    path("puntos/<int:pk>/fichero/", drafting.claims_file, name="claims_file"),
    path("puntos/<int:pk>/contestar/", reading.answer, name="answer"),
]
