from django.urls import path

from baremo.core.views import (
    countersignatures,
    formulas,
    held,
    jobs,
    mail,
    parameters,
    saved_texts,
    scans,
    signing,
    uploads,
)

app_name = "core"
urlpatterns = [
    path("healthz", jobs.health, name="health"),
    path("tareas/<uuid:pk>/", jobs.job, name="job"),
    path("tareas/<uuid:pk>/repetir/", jobs.retry, name="retry"),
    path("parametros/", parameters.parameters, name="parameters"),
    path("parametros/<int:number>/", parameters.parameters, name="parameter_set"),
    path("parametros/formulas/<str:key>/", formulas.trial, name="formula"),
    path("parametros/<slug:name>/<path:key>/<int:year>/", parameters.parameter_row, name="parameter_row"),
    path("vistos-buenos/<int:pk>/", countersignatures.countersignature, name="countersignature"),
    path("pendientes/<uuid:token>/", held.held_filing, name="held"),
    path("textos/", saved_texts.save, name="save_text"),
    path("correo/", mail.outbox, name="outbox"),
    path("correo/<int:pk>/reenviar/", mail.send_again, name="send_again"),
    path("antivirus/", scans.scans, name="scans"),
    path("antivirus/<int:pk>/repetir/", scans.scan_again, name="scan_again"),
    path("firmas/", signing.signing_status, name="signing_status"),
    path("firmas/probar/", signing.try_out, name="try_signing"),
    path("firmas/autoridades/<int:pk>/quitar/", signing.distrust, name="distrust"),
    path("firmas/sellos/<int:pk>/", signing.audit_stamp, name="audit_stamp"),
    path("firmas/certificado-de-demostracion/", signing.demo_certificate, name="demo_certificate"),
    path("envios/", uploads.upload_list, name="uploads"),
    path("envios/<int:pk>/", uploads.upload_report, name="upload"),
    path("envios/<int:pk>/fichero/", uploads.original, name="upload_file"),
    path("envios/<int:pk>/informe/", uploads.full_report, name="upload_report"),
    path("envios/<int:pk>/justificante/", uploads.receipt, name="upload_receipt"),
    path("envios/<int:pk>/adjuntos/", uploads.attach, name="upload_attach"),
    path("envios/<int:pk>/adjuntos/<int:attachment_pk>/", uploads.attachment, name="upload_attachment"),
]
