from django.urls import path

from monitor.charts import views

app_name = "charts"
urlpatterns = [
    path("", views.page, name="page"),
    path("curves/", views.curves, name="curves"),
    path("sheet.<slug:format>", views.sheet, name="sheet"),
]
