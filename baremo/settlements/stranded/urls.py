from django.urls import path

from baremo.settlements.stranded.views import closing, data, ledger, plans

app_name = "stranded"
urlpatterns = [
    path("", ledger.index, name="index"),
    path("<int:number>/", ledger.year_page, name="year"),
    path("<int:number>/cuentas/<slug:key>/", ledger.company, name="company"),
    path("<int:number>/cifras/", data.figures, name="figures"),
    path("<int:number>/datos/<slug:name>/", data.rows, name="data"),
    path("<int:number>/datos/<slug:name>/plantilla.<slug:extension>", data.template, name="template"),
    path("<int:number>/datos/<slug:name>/<int:version>/<int:row>/", data.edit_row, name="row"),
    path("<int:number>/proponer/", closing.propose, name="propose"),
    path("<int:number>/cerrar/", closing.close, name="close"),
    path("<int:number>/devolver/", closing.send_back, name="send_back"),
    path("planes/", plans.plan_list, name="plans"),
    path("planes/solicitar/", plans.request_plan, name="request"),
    path("planes/abrir/", plans.open_plan, name="open_plan"),
    path("planes/<int:pk>/condiciones/", plans.terms, name="terms"),
    path("calculos/<int:pk>/", plans.calculation, name="calculation"),
]
