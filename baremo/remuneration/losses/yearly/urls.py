from django.urls import path

from baremo.remuneration.losses import YEARLY_KEY
from baremo.remuneration.losses.yearly import views

app_name = YEARLY_KEY
urlpatterns = [
    path("<int:year>/", views.balances, name="balances"),
    path("<int:year>/nueva/", views.edit_balance, name="add_balance"),
    path("<int:year>/<int:number>/", views.edit_balance, name="edit_balance"),
    path("<int:year>/plantilla.<slug:extension>", views.template, name="template"),
    path("calculos/<int:pk>/", views.calculation_page, name="calculation"),
    path("calculos/<int:pk>/<str:key>/", views.distributor, name="distributor"),
]
