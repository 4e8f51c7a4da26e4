from django.urls import path

from baremo.core.views import downloads, representatives, setup, sign_on, statements

app_name = "accounts"
urlpatterns = [
    path("puesta-en-marcha/", setup.overview, name="setup"),
    path("puesta-en-marcha/correo/", setup.mail_trial, name="test_mail"),
    path("invitaciones/", setup.invitation_list, name="invitations"),
    path("invitaciones/<int:user_pk>/reenviar/", representatives.invite_again, name="invite_again"),
    path("representantes/", representatives.parties, name="managed_parties"),
    path("representantes/<int:pk>/", representatives.of_party, name="representatives"),
    path("representantes/<int:pk>/<int:user_pk>/baja/", representatives.remove, name="remove_representative"),
    path("descargas/", downloads.download_list, name="downloads"),
    path("acceso-unico/", sign_on.start, name="sign_on"),
    path("acceso-unico/invitacion/<slug:key>/", sign_on.start, name="sign_on_invitation"),
    path("acceso-unico/vuelta/", sign_on.finish, name="sign_on_return"),
    path("accesibilidad/", statements.show, {"kind": "accessibility"}, name="accessibility"),
    path("accesibilidad/redactar/", statements.write, {"kind": "accessibility"}, name="write_accessibility"),
    path("privacidad/", statements.show, {"kind": "privacy"}, name="privacy"),
    path("privacidad/redactar/", statements.write, {"kind": "privacy"}, name="write_privacy"),
]
