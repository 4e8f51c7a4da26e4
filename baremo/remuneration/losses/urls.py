from django.urls import path

from baremo.remuneration.losses.views import breaches, inputs, results, settling

app_name = "losses"
_DISTRIBUTOR = "calculos/<int:pk>/<str:key>/"
urlpatterns = [
    path("", inputs.index, name="index"),
    path("<int:year>/", inputs.year_page, name="year"),
    path("<int:year>/incumplimientos/", breaches.breach_list, name="breaches"),
    path("incumplimientos/<int:pk>/retirar/", breaches.withdraw, name="withdraw_breach"),
    path("<int:year>/distribuidoras/nueva/", inputs.edit_distributor, name="add_distributor"),
    path("<int:year>/distribuidoras/<int:number>/", inputs.edit_distributor, name="edit_distributor"),
    path("<int:year>/<slug:slug>/", inputs.input_page, name="input"),
    path("<int:year>/<slug:slug>/plantilla.<slug:extension>", inputs.template, name="template"),
    path("<int:year>/<slug:slug>/<int:pk>/retirar/", inputs.withdraw, name="withdraw"),
    path("expedientes/<int:pk>/liquidacion/", settling.state_year, name="settlement_year"),
    path("calculos/<int:pk>/", results.calculation_page, name="calculation"),
    path(_DISTRIBUTOR, results.distributor, name="distributor"),
    path(f"{_DISTRIBUTOR}anomalas/", results.flagged, name="flagged"),
    path(f"{_DISTRIBUTOR}<int:month>/", results.month_page, name="month"),
    path(f"{_DISTRIBUTOR}<int:month>/<int:day>/", results.day_page, name="day"),
    path(f"{_DISTRIBUTOR}<int:month>/<int:day>/<int:number>/", results.hour_page, name="hour"),
]
