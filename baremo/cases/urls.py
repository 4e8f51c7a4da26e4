from django.urls import path

from baremo.cases.views import documents, home, notifications, overview, parameters, public, steps, verification

app_name = "cases"
urlpatterns = [
    path("", home.home, name="home"),
    path("buscar/", home.search, name="search"),
    path("expedientes/", overview.case_list, name="list"),
    path("expedientes/nuevo/", overview.open_case, name="open"),
    path("expedientes/<int:pk>/", overview.case_page, name="case"),
    path("expedientes/<int:pk>/historial/", overview.timeline, name="timeline"),
    path("expedientes/<int:pk>/asignar/", overview.assign, name="assign"),
    path("expedientes/<int:pk>/calcular/", overview.calculate, name="calculate"),
    path("expedientes/<int:pk>/rectificar/", overview.rectify, name="rectify"),
    path("expedientes/<int:pk>/exportar/", overview.export, name="export"),
    path("expedientes/<int:pk>/tramite/<slug:key>/", steps.step, name="step"),
    path("expedientes/<int:pk>/ampliar/", steps.extend, name="extend"),
    path("expedientes/<int:pk>/documentos/", documents.document_list, name="documents"),
    path("expedientes/<int:pk>/documentos/nuevo/", documents.add, name="add_document"),
    path("expedientes/<int:pk>/redaccion/", documents.wording, name="wording"),
    path("expedientes/<int:pk>/redaccion/<slug:key>/", documents.passage, name="passage"),
    path("expedientes/<int:pk>/notificaciones/", notifications.of_case, name="notifications"),
    path("expedientes/<int:pk>/requerir/", notifications.request_information, name="request"),
    path("calculos/<int:pk>/borrador/", documents.draft, name="draft"),
    path("calculos/<int:pk>/verificar/", verification.verify_calculation, name="verify_calculation"),
    path("documentos/<int:pk>/", documents.download, name="document"),
    path("notificaciones/", notifications.mailbox, name="mailbox"),
    path("notificaciones/<int:pk>/", notifications.notification, name="notification"),
    path("notificaciones/<int:pk>/abrir/", notifications.open_notification, name="open_notification"),
    path("parametros/borrador/", parameters.draft_page, name="parameter_draft"),
    path("parametros/borrador/efecto/", parameters.preview, name="parameter_preview"),
    path("parametros/borrador/publicar/", parameters.publish, name="parameter_publish"),
    path("parametros/borrador/descartar/", parameters.discard, name="parameter_discard"),
    path("publico/", public.index, name="public"),
    path("publico/<int:pk>/", public.case_page, name="public_case"),
    path("publico/verificar/", public.verify, name="verify"),
]
