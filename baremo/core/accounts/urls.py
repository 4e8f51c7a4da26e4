from django.urls import path

from baremo.core.views import representatives, setup

app_name = "accounts"
urlpatterns = [
    path("puesta-en-marcha/", setup.overview, name="setup"),
    path("puesta-en-marcha/correo/", setup.mail_trial, name="test_mail"),
    path("invitaciones/", setup.invitation_list, name="invitations"),
    path("invitaciones/<int:user_pk>/reenviar/", representatives.invite_again, name="invite_again"),
    path("representantes/", representatives.parties, name="managed_parties"),
    path("representantes/<int:pk>/", representatives.of_party, name="representatives"),
    path("representantes/<int:pk>/<int:user_pk>/baja/", representatives.remove, name="remove_representative"),
]
