"""The OpenAPI document, as tables for people."""

from collections.abc import Iterator, Mapping
from typing import Any

from baremo.core.output.tables import Heading, Link, Table, code

Json = Mapping[str, Any]
_TYPES = {
    "string": "texto",
    "integer": "entero",
    "boolean": "sí o no",
    "object": "objeto",
    "null": "nulo",
    "date": "fecha",
    "date-time": "fecha y hora",
    "binary": "fichero",
    "uuid": "UUID",
}
_PLACES = {"path": "ruta", "query": "consulta", "header": "cabecera"}


def _type(schema: Json) -> str:
    """A link where it names an object."""
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return Link(name, f"#{name}")
    if "enum" in schema:
        return " | ".join(filter(None, schema["enum"]))
    parts = [_type(part) for part in schema.get("anyOf", [schema["items"]] if "items" in schema else [])]
    if not parts:
        return _TYPES.get(schema.get("format") or schema.get("type", ""), "")
    text = f"lista de {parts[0]}" if "items" in schema else " o ".join(parts)
    return Link(text, parts[0].url) if isinstance(parts[0], Link) else text


def _inputs(operation: Json) -> Iterator[tuple[str, str, Json, bool]]:
    for parameter in operation.get("parameters", ()):
        yield parameter["name"], _PLACES[parameter["in"]], parameter["schema"], parameter["required"]
    for media in operation.get("requestBody", {}).get("content", {}).values():
        for name, schema in media["schema"]["properties"].items():
            yield name, "formulario", schema, name in media["schema"]["required"]


def _operation(method: str, path: str, operation: Json) -> dict[str, Any]:
    rows = [
        (name, place, _type(schema), "sí" if required else "", schema.get("description", ""))
        for name, place, schema, required in _inputs(operation)
    ]
    headings = [code("Nombre"), Heading("Dónde"), Heading("Tipo"), Heading("Obligatorio"), Heading("Qué es")]
    status, success = min(operation["responses"].items())
    schema = success["content"].get("application/json", {"schema": {"format": "binary"}})["schema"]
    return {
        "line": f"{method.upper()} {path}",
        "summary": operation["summary"],
        "description": operation.get("description", ""),
        "inputs": Table(f"Datos de «{operation['summary']}»", headings, rows),
        "status": status,
        "returns": _type(schema),
    }


def page_of(document: Json) -> dict[str, Any]:
    headings = [code("Campo"), Heading("Tipo"), Heading("Qué es")]
    return {
        "info": document["info"],
        "operations": [
            _operation(method, path, operation)
            for path, methods in document["paths"].items()
            for method, operation in methods.items()
        ],
        "objects": [
            Table(name, headings, [(field, _type(s), s.get("description", "")) for field, s in fields.items()])
            for name, schema in sorted(document["components"]["schemas"].items())
            if (fields := schema.get("properties"))
        ],
    }
