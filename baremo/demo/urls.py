from django.urls import path

from baremo.demo import views

app_name = "demo"
urlpatterns = [path("", views.published, name="published")]
