from django.urls import path

from baremo.remuneration.transmission.views import claims, corrections, inputs, results, traces, years

app_name = "transmission"
urlpatterns = [
    path("inventarios/", inputs.inventories, name="inventories"),
    path("inventarios/enviar/", inputs.upload_inventory, name="upload_inventory"),
    path("plantillas/<slug:key>/<int:year>.<slug:extension>", inputs.template, name="template"),
    path("expedientes/<int:pk>/inventarios/<int:upload_pk>/admitir/", inputs.admit, name="admit"),
    path("expedientes/<int:pk>/datos/<slug:key>/", inputs.data, name="data"),
    path("expedientes/<int:pk>/datos/<slug:key>/nueva/", inputs.edit_row, name="add_row"),
    path("expedientes/<int:pk>/datos/<slug:key>/<int:number>/", inputs.edit_row, name="edit_row"),
    path("expedientes/<int:pk>/correcciones/", corrections.correction_list, name="corrections"),
    path("expedientes/<int:pk>/correcciones/nueva/", corrections.correct, name="correct"),
    path("expedientes/<int:pk>/correcciones/alta/", corrections.add, name="add"),
    path("expedientes/<int:pk>/correcciones/contraste/", corrections.cross_check, name="cross_check"),
    path("expedientes/<int:pk>/correcciones/<int:amendment_pk>/retirar/", corrections.withdraw, name="withdraw"),
    path("expedientes/<int:pk>/correcciones/<int:amendment_pk>/documento/", corrections.cited, name="cited"),
    path("expedientes/<int:pk>/reagrupar/<path:code>/", corrections.regroup, name="regroup"),
    path("calculos/<int:pk>/", results.calculation_page, name="calculation"),
    path("calculos/<int:pk>/instalaciones/", results.installations, name="installations"),
    path("calculos/<int:pk>/instalaciones/<path:code>/", traces.installation, name="installation"),
    path("calculos/<int:pk>/empresas/<str:key>/", traces.company, name="company"),
    path("calculos/<int:pk>/anexo-con-formulas/", results.live_annex, name="live_annex"),
    path("calculos/<int:pk>/avisos/", results.cautions, name="cautions"),
    path("calculos/<int:pk>/comparar/", results.compare, name="compare"),
    path("inventarios/<int:year>/cambios/", years.inventory_changes, name="inventory_changes"),
    path("expedientes/<int:pk>/factores/", years.factors, name="factors"),
    path("expedientes/<int:pk>/factores/<slug:factor>/", years.adopt, name="adopt"),
    path("calculos/<int:pk>/planes/", years.plans, name="plans"),
    path("calculos/<int:pk>/simular/", years.study_list, name="studies"),
    path("calculos/<int:pk>/simular/<slug:kind>/", years.start_study, name="start_study"),
    path("estudios/<int:pk>/", years.study, name="study"),
    path("puntos/<int:pk>/elegir/", claims.pick, name="pick_claims"),
    path("puntos/<int:pk>/pretensiones/", claims.assess, name="assess_claims"),
    path("puntos/<int:pk>/decisiones/<int:decision_pk>/deshacer/", claims.undo, name="undo"),
]
