from django.urls import URLPattern

app_name = "stranded"
urlpatterns: list[URLPattern] = []
