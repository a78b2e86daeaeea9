"""Boils a reply down to what a later version must keep, for the recorder and the test alike."""

import csv
import io
import json
import re
import sqlite3
import tempfile
from contextlib import closing

import meshio
import numpy as np
from PIL import Image

HEADERS = "Location", "Content-Disposition", "Retry-After", "WWW-Authenticate"
TYPES = (
    ("object", dict),
    ("array", list),
    ("string", str),
    ("boolean", bool),
    ("number", int | float),
)


def restore(dump, db):
    with closing(sqlite3.connect(db)) as connection:
        connection.executescript(dump.read_text())


def send(server, request):
    method, path = request["line"].split()
    if path.startswith("/assets/"):  # documented as any media type, which `call` cannot look up
        reply = server.open(method, path)
        reply.body = reply.read()
        return reply
    return server.call(method, path, request.get("body"), request.get("headers"))


def kind(reply):
    return [reply.status, reply.headers.get_content_type()]


def handle(reply):
    """The name by which later requests refer to what this reply made. It differs in each run."""
    if location := reply.headers["Location"]:
        return location.split("/")[-1]
    if reply.headers.get_content_type() == "text/html":
        return re.search(r"assets/(main[^\"]+)", reply.body.decode())[1]
    return None


def arrays(reply):
    """The named arrays of a field's file."""
    match reply.headers.get_content_type():
        case "text/csv":
            names, *rows = csv.reader(io.StringIO(reply.body.decode()))
            return dict(zip(names, np.array(rows, float).T, strict=True))
        case "application/xml":
            with tempfile.NamedTemporaryFile(suffix=".vtu") as file:
                file.write(reply.body)
                file.flush()
                mesh = meshio.read(file.name)
            return {"points": mesh.points, **mesh.cells_dict, **mesh.point_data, **mesh.cell_data}
        case "application/octet-stream":
            file = io.BytesIO(reply.body)
            return {
                array["name"]: array.get("base", 0)
                + array.get("scale", 1)
                * np.frombuffer(file.read(4 * array["count"]), array["type"]).astype(float)
                for array in json.loads(file.readline())["arrays"]
            }
        case "image/png":
            picture = Image.open(io.BytesIO(reply.body)).convert("RGB")
            return {"size": picture.size, "pixels": picture}
    return reply.json


def fingerprint(array):
    """Its length, its norm, and a projection that tells where each number stands."""
    values = np.asarray(array, float).ravel()
    weights = np.cos(np.arange(values.size))
    return [
        values.size,
        float(np.linalg.norm(values)),
        float(values @ weights / np.linalg.norm(weights)),
    ]


def content(request, reply):
    """All that the reply says. Of a field that is the fingerprints, to keep the record small."""
    if reply.status == 200 and "/field" in request["line"]:
        return {name: fingerprint(array) for name, array in arrays(reply).items()}
    if reply.status >= 400:
        return reply.json.code
    if reply.headers.get_content_type() == "text/csv":
        return reply.body.decode().splitlines()
    return reply.json


def typed_keys(value, path=""):
    """Null has no type here: a later version may have a value where the release had none."""
    yield f"{path}:" + next((name for name, type_ in TYPES if isinstance(value, type_)), "")
    if isinstance(value, dict):
        for key, item in value.items():
            yield from typed_keys(item, f"{path}/{key}")
    elif isinstance(value, list) and not path.endswith("/warnings"):  # which are due may change
        for item in value:
            yield from typed_keys(item, f"{path}/*")


def words(value, path=""):
    """The keys and the strings in a value."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}/{key}"
            yield from words(item, f"{path}/{key}")
    elif isinstance(value, list):
        for item in value:
            yield from words(item, path)
    elif isinstance(value, str):
        yield f"{path}={value}"


def schema_words(schema, node, path=""):
    """The keys and the enumerated strings that a node of the schema allows, as `words` has them."""
    if "$ref" in node:
        yield from schema_words(schema, schema["$defs"][node["$ref"].split("/")[-1]], path)
    for key, item in node.get("properties", {}).items():
        yield f"{path}/{key}"
        yield from schema_words(schema, item, f"{path}/{key}")
    items = [node["items"]] if "items" in node else []
    for item in node.get("oneOf", []) + node.get("anyOf", []) + items:
        yield from schema_words(schema, item, path)
    yield from (f"{path}={word}" for word in node.get("enum", []))


def routes(api):
    """Each operation, and each with one of its query parameters."""
    for path, operations in api["paths"].items():
        for method, operation in operations.items():
            yield f"{method.upper()} {path}"
            for parameter in operation.get("parameters", []):
                if "$ref" in parameter:
                    parameter = api["components"]["parameters"][parameter["$ref"].split("/")[-1]]
                if parameter["in"] == "query":
                    yield f"{method.upper()} {path}?{parameter['name']}"


def body_names(path, reply):
    media_type = reply.headers.get_content_type()
    if reply.status >= 400:
        return [*typed_keys(reply.json), reply.json.code]
    if path == "/v1/openapi.json":
        return routes(reply.json)
    if path == "/v1/biharmd.schema.json":
        definitions = reply.json["$defs"].items()
        return [word for name, node in definitions for word in schema_words(reply.json, node, name)]
    if path == "/v1/examples":
        return [*typed_keys(reply.json), *(example.name for example in reply.json.examples)]
    if path == "/v1/capabilities":
        lists = {key: item for key, item in reply.json.items() if isinstance(item, list)}
        lists["methods"] = {method.name: {**method, "title": None} for method in lists["methods"]}
        return [*typed_keys(reply.json), *words(lists)]
    if path == "/metrics":
        text = reply.body.decode()
        labels = re.findall(r"^(\w+){(.*)}", text, re.M)
        return re.findall(r"^# TYPE (.*)", text, re.M) + [
            f"{name} {label}" for name, pairs in labels for label in re.findall(r'(\w+)="', pairs)
        ]
    if media_type.endswith("json"):
        return typed_keys(reply.json)
    if path.endswith("/field"):
        return arrays(reply)
    if media_type == "text/csv":
        return [f"{i} {name}" for i, name in enumerate(reply.body.decode().split()[0].split(","))]
    if media_type == "text/event-stream":
        name, data = re.findall(
            r"^event: (.*)\n(?:id: .*\n)?data: (.*)", reply.body.decode(), re.M
        )[-1]
        return typed_keys(json.loads(data), name)
    return []


def names(request, reply):
    """What a client may rely on in a reply that is computed anew: its keys, types and names."""
    path = request["line"].split()[1].split("?")[0]
    return {*body_names(path, reply), *(name for name in HEADERS if name in reply.headers)}


def figures(result):
    """What is settled once the mesh and the method are."""
    return {
        "dofs": result.dofs,
        "probes": [probe.u for probe in result.probes],
        "eigenvalues": [mode.value for mode in result.get("eigenvalues", [])],
    }
