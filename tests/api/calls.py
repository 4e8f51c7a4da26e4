from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from baremo.api.services import issue_token


class Caller:
    """A program with a token, and no cookies or CSRF token."""

    def __init__(self, user=None, secret=None):
        secret = secret or issue_token(user, "Prueba")
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"})

    def get(self, path):
        return self.client.get(f"/api/v1/{path}")

    def read(self, path):
        response = self.get(path)
        assert response.status_code == 200, response.content
        return response.json()

    def send(self, path, content, key=None, **fields):
        data = {"ejercicio": 2020, "fichero": SimpleUploadedFile("datos.csv", content.encode())} | fields
        return self.client.post(f"/api/v1/{path}", data, headers={"Idempotency-Key": key} if key else {})
