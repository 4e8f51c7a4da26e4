from django.urls import URLPattern

app_name = "deficit"
urlpatterns: list[URLPattern] = []
