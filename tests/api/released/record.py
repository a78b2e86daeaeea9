"""Records a release for test_released.py: NAME.sql is a database that it wrote, and NAME.json has
its replies and its help. It refuses if the requests leave out a route or a key of that release.

    BIHARMD=BINARY PYTHONPATH=tests/api /usr/bin/python3 tests/api/released/record.py NAME
"""

import base64
import io
import json
import re
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from administration import ONE_WORKER, User, biharmd, held_job, serving, sql
from PIL import Image
from released import replies

GMSH = """$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 1 "top"\n$EndPhysicalNames
$Nodes\n5\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 0.5 0.4 0\n$EndNodes\n$Elements\n5\n1 1 2 1 1 3 4
2 2 2 2 1 1 2 5\n3 2 2 2 1 2 3 5\n4 2 2 2 1 3 4 5\n5 2 2 2 1 4 1 5\n$EndElements\n"""
UPLOAD = {
    "headers": {"Content-Type": "multipart/form-data; boundary=cut"},
    "body": "".join(
        f'--cut\r\nContent-Disposition: form-data; name="{name}"\r\n\r\n{text}\r\n'
        for name, text in {"spec": '{"f": 2}', "mesh": GMSH}.items()
    )
    + "--cut--\r\n",
}


def png(is_white):
    file = io.BytesIO()
    pixels = bytes(255 * is_white(x, y) for y in range(8) for x in range(8))
    Image.frombytes("L", (8, 8), pixels).save(file, "PNG")
    return base64.b64encode(file.getvalue()).decode()


POINT = [0.31, 0.43]
CORNERS = [[0, 0], [1, 0], [1, 1], [0, 1]]
BARE = {"domain": "unit-square", "mesh": {"cells": 2}, "probes": [POINT]}
PLATE = {**BARE, "f": "1 + x"}
ANY_MESH = {"f": 1, "degree": 2, "adapt": False, "mesh": {"refine": 0}}
STEEL = {"E": 210e9, "thickness": 0.01, "nu": 0.3, "density": 7850}
MIXED = {"method": "ciarlet-raviart", "boundary": "simply-supported"}
EXACT = "(x*(1 - x)*y*(1 - y))^2"
NESTED = {**PLATE, "degree": 2, "mesh": {"cells": 2, "refine": 2}}

# A spec has probes only if it settles its mesh. Then its figures must come out the same again.
STORED = {
    "c0ip": {
        **PLATE,
        "$schema": "biharmd.schema.json",
        "equation": "biharmonic",
        "method": "c0ip",
        "a": 3,
        "plate": STEEL,
        "f": "q*(1 + x)",
        "let": {"q": 1000},
        "point_loads": [{"at": [0.5, 0.5], "value": 100}],
        "boundary": [
            {"type": "free"},
            {"type": "clamped", "where": "x == 0"},
            {"type": "simply-supported", "where": "y == 0"},
            {"type": "cahn-hilliard", "where": "y == 1"},
        ],
        "report": ["estimate", "stability", "condition"],
    },
    "enclosed": {**PLATE, "report": ["estimate", "bound", "enclosures"]},
    "rectangles": {
        **PLATE,
        "domain": {"rectangle": [0, 0, 2, 1]},
        "mesh": {"cells": [3, 2], "shape": "rectangle"},
        "sigma": 40,
        "boundary": [{"type": "clamped", "data": "x*y/100"}],
    },
    "varying degree": {**PLATE, "degree": "if(x < 0.5, 2, 4)"},
    "hermite, with a memo": {
        **BARE,
        "exact": EXACT,
        "method": "hermite",
        "report": ["bound", "constants"],
    },
    **{
        name: {**PLATE, "method": name}
        for name in ("argyris", "hct", "morley", "incomplete-biquadratic")
    },
    "mixed": {**PLATE, **MIXED, "force": True},
    "box": {
        **PLATE,
        **MIXED,
        "domain": {"box": [0, 0, 0, 1, 1, 2]},
        "mesh": {"cells": [2, 1, 1]},
        "probes": [[*POINT, 0.7]],
    },
    "disk": {**ANY_MESH, "domain": {"disk": [0, 0, 1]}, "mesh": {"size": 1}},
    "polygon": {
        **ANY_MESH,
        "domain": {
            "polygon": [[0, 0], [3, 0], [3, 3], [0, 3]],
            "holes": [[[1, 1], [2, 1], [2, 2], [1, 2]]],
            "slits": [[[0, 2], [0.5, 2]]],
        },
        "mesh": {"size": 2},
    },
    "gmsh": {
        "domain": {"gmsh": GMSH},
        "f": 1,
        "boundary": [{"type": "free", "name": "top"}],
        "probes": [POINT],
    },
    "adaptive": {
        "domain": "unit-square",
        "f": 1,
        "degree": 2,
        "adapt": {"theta": 0.4, "max_dofs": 60, "tolerance": 0.01},
        "mesh": {"cells": 2},
    },
    "vibration": {
        **BARE,
        "probes": [],  # a mode's sign is arbitrary
        "equation": {"type": "vibration", "count": 2, "rho": "1 + x"},
    },
    "frequencies": {**BARE, "probes": [], "equation": "vibration", "plate": STEEL},
    "buckling": {**BARE, "probes": [], "equation": {"type": "buckling", "count": 2}},
    "von-karman": {**PLATE, "equation": {"type": "von-karman", "psi": "-x^2", "initial": 0}},
    "monge-ampere": {
        **PLATE,
        "equation": {"type": "monge-ampere", "epsilon": [0.1, 0.05], "g": "x^2 + y^2"},
    },
    "cahn-hilliard": {
        **BARE,
        "degree": 2,
        "equation": {
            "type": "cahn-hilliard",
            "initial": "0.5 + 0.1*cos(pi*x) + 0.01*noise()",
            "dt": 1e-4,
            "steps": 4,
            "frames": 2,
            "seed": 7,
            "energy": "c^2*(1 - c)^2",
            "mobility": 2,
        },
    },
    "inpainting": {
        "equation": {
            "type": "inpainting",
            "image_base64": png(lambda x, y: y > 3),
            "mask_base64": png(lambda x, y: x in (3, 4) and 1 < y < 6),
            "epsilons": [2, 1],
            "fidelity": 10,
            "dt": 1,
            "steps": 2,
            "initial": 0,
        },
        "mesh": {"cells": 3},
    },
    "strain-gradient": {
        **BARE,
        "equation": {"type": "strain-gradient", "mu": 1, "lambda": 2, "gamma": 0.1},
        "f": [1, "x"],
    },
}
FAILING = {**PLATE, "boundary": "free"}
SWEEP = {"spec": PLATE, "sweep": {"degree": [2, 3], "boundary": ["clamped", "free"]}}
COLUMNS = {"columns": ["dofs", "probes.0.u"]}

# The schema's other keys and names, which store nothing of a new kind.
FURTHER = [
    *(
        {**ANY_MESH, "domain": name}
        for name in ("l-shape", "cusp", "dumbbell-slit", "four-slit", "unit-disk")
    ),
    {**PLATE, **MIXED, "domain": "unit-cube", "probes": [[*POINT, 0.7]], "solver": "auto"},
    {
        "domain": {"gmsh_base64": base64.b64encode(GMSH.encode()).decode()},
        "f": 1,
        "probes": [POINT],
    },
    {
        "domain": {"vertices": CORNERS, "triangles": [[0, 1, 2], [0, 2, 3]]},
        "f": 1,
        "probes": [POINT],
    },
    {**PLATE, "equation": {"type": "biharmonic"}, "mesh": {"cells": 3, "shape": "triangle"}},
    {**BARE, "probes": [], "equation": "buckling"},
    {**BARE, "probes": [], "equation": "vibration", "report": ["enclosures"]},
    {**PLATE, "equation": "von-karman"},
    {**PLATE, "boundary": "clamped"},
    {**BARE, "boundary": "cahn-hilliard", "f": "x - 0.5"},
    *({**NESTED, "solver": name} for name in ("direct", "multigrid", "schwarz")),
    *({**NESTED, "solver": {"type": name}} for name in ("auto", "direct", "schwarz")),
    *(
        {
            **NESTED,
            "solver": {
                "type": "multigrid",
                "cycle": cycle,
                "smoother": smoother,
                "steps": 8,
                "tolerance": 1e-12,
            },
            "report": ["contraction"],
        }
        for cycle, smoother in (("variable", "patch"), ("V", "poisson"), ("W", "richardson"))
    ),
]


def is_settled(spec):
    return isinstance(spec, dict) and "probes" in spec


def record_requests(server):
    """A client's requests to an empty server."""
    record = []

    def ask(line, body=None, status=200, **more):
        request = {"line": line, **({} if body is None else {"body": body}), **more}
        reply = replies.send(server, request)
        assert reply.status == status, (request, reply.body)
        request["kind"] = replies.kind(reply)
        request["names"] = sorted(replies.names(request, reply))
        if handle := replies.handle(reply):
            request["handle"] = handle
        if line.startswith("POST /v1/solve") and status == 200 and is_settled(body):
            request["figures"] = replies.figures(reply.json.result)
        record.append(request)
        return handle

    jobs = {name: ask("POST /v1/solve?wait=280", spec) for name, spec in STORED.items()}
    for spec in FURTHER:
        ask("POST /v1/solve?wait=280", spec)
    ask("POST /v1/solve?wait=280", **UPLOAD)
    ask("POST /v1/solve?wait=280", FAILING, 422)
    ask("POST /v1/solve", {**PLATE, "degre": 2}, 422)
    ask("POST /v1/solve", "{", 400)
    ask("POST /v1/check", STORED["c0ip"])
    ask("POST /v1/jobs", STORED["c0ip"])
    job = "/v1/jobs/" + ask("POST /v1/jobs", {**PLATE, "f": 5}, 202)
    ask(f"GET {job}?wait=280")
    ask(f"GET {job}/events")
    ask(f"GET {job}/preview", status=204)
    ask(f"POST {job}/cancel")
    ask(f"DELETE {job}", status=204)
    ask(f"GET {job}", status=404)
    ask("GET /v1/jobs?limit=2&before=5")
    for name, choice in (("c0ip", ""), ("vibration", "mode=1"), ("cahn-hilliard", "step=2")):
        for form in ("json", "csv", "vtu", "bin"):
            ask(f"GET /v1/jobs/{jobs[name]}/field?format={form}&subdivide=1&{choice}")
        ask(f"POST /v1/jobs/{jobs[name]}/probes?{choice}", {"probes": [POINT]})
    ask(f"GET /v1/jobs/{jobs['c0ip']}/field?format=png&name=mxx&mesh=true&width=200")
    ask("POST /v1/batches?wait=280&format=csv", {**SWEEP, **COLUMNS})
    batch = "/v1/batches/" + ask("POST /v1/batches?wait=280", SWEEP)
    for form in ("json", "csv"):
        ask(f"GET {batch}?wait=1&format={form}")
        ask(f"POST {batch}/cancel?format={form}")
    ask(f"DELETE {batch}", status=204)
    for name in ("examples", "capabilities", "openapi.json", "biharmd.schema.json"):
        ask(f"GET /v1/{name}")
    ask("GET /v1/examples/" + server.call("GET", "/v1/examples").json.examples[0].name)
    for name in ("healthz", "readyz", "metrics"):
        ask(f"GET /{name}")
    ask("GET /assets/" + ask("GET /"))
    return record


def assert_complete(server, record):
    schema = server.call("GET", "/v1/biharmd.schema.json").json
    used = {word for request in record for word in replies.words(request.get("body"))}
    missing = set(replies.schema_words(schema, schema)) - used
    for route in replies.routes(server.api):
        path, _, parameter = route.partition("?")
        pattern = re.sub(r"{\w+}", "[^/?]+", path)
        pattern += rf"\?(.*&)?{parameter}=.*" if parameter else r"(\?.*)?"
        if not any(re.fullmatch(pattern, request["line"]) for request in record):
            missing.add(route)
    assert not missing, f"Add requests with {sorted(missing)}."


def write_database(server, dump):
    """Returns the tokens, and the requests that read everything back."""
    user, former = User(server, "student"), User(server, "former")
    lines = [(f"GET /v1/jobs/{former.job(PLATE).id}", None)]
    assert biharmd("token", "revoke", "former", "--db", server.db).returncode == 0
    jobs = [user.job(spec) for spec in (*STORED.values(), STORED["c0ip"])]
    assert jobs[-1].cached and sql(server, "SELECT count(*) FROM memos")[0]
    for job in jobs:
        path = f"/v1/jobs/{job.id}"
        probes = [[0.29, 0.41, 0.6][: len(job.result.max.at)]]
        lines += [(f"GET {path}/field?format={form}", None) for form in ("csv", "vtu", "bin")]
        lines += [(f"GET {path}/field?format=png&width=200", None)]
        choices = [f"mode={i}" for i in range(len(job.result.get("eigenvalues", [])))]
        if stride := job.result.get("frame_stride"):
            choices += [f"step={i}" for i in range(0, len(job.result.steps) + 1, stride)]
        for choice in choices or [""]:
            lines += [
                (f"GET {path}/field?{choice}", None),
                (f"POST {path}/probes?{choice}", probes),
            ]
    user.problem(FAILING)
    batch = user.call("POST", "/v1/batches?wait=280", {**SWEEP, **COLUMNS}).json
    lines += [(f"GET /v1/batches/{batch.id}?format={form}", None) for form in ("json", "csv")]

    with held_job(user, {**PLATE, "f": 2}) as running:
        queued, cancelled = (user.submit({**PLATE, "f": f}) for f in (3, 4))
        assert user.call("POST", f"/v1/jobs/{cancelled.id}/cancel").json.status == "cancelled"
        with closing(sqlite3.connect(server.db)) as db:
            pragmas = [
                f"PRAGMA {name} = {db.execute(f'PRAGMA {name}').fetchone()[0]};"
                for name in ("auto_vacuum", "application_id", "user_version")
            ]
            dump.write_text("\n".join(["-- Written by record.py.", *pragmas, *db.iterdump(), ""]))
    pending = [running.id, queued.id]
    listed = user.call("GET", "/v1/jobs?limit=1000").json.jobs
    lines += [(f"GET /v1/jobs/{job.id}", None) for job in listed if job.id not in pending]
    lines += [(f"GET /v1/jobs/{cancelled.id}/field", None), ("GET /v1/jobs?limit=1000", None)]
    stored = [{"line": line.rstrip("?"), "body": body} for line, body in lines]
    return {"live": user.token, "revoked": former.token}, pending, stored


def record_release(stem, folder):
    dump = stem.with_name(f"{stem.name}.sql")
    with serving(folder, db=folder / "empty.db") as server:
        requests = record_requests(server)
        assert_complete(server, requests)
    with serving(folder, *ONE_WORKER, db=folder / "written.db") as server:
        tokens, pending, stored = write_database(server, dump)
    replies.restore(dump, folder / "jobs.db")
    with serving(folder) as server:
        user = User(server, token=tokens["live"])
        ends = {id_: user.call("GET", f"/v1/jobs/{id_}?wait=280").json for id_ in pending}
        for request in stored:
            reply = replies.send(user, request)
            request.update(kind=replies.kind(reply), content=replies.content(request, reply))
    record = {
        "help": biharmd("--help").stdout.splitlines(),
        "tokens": [tokens],
        "users": biharmd("token", "list", "--db", server.db).stdout.splitlines(),
        "pending": [
            {"id": id_, "figures": replies.figures(job.result)} for id_, job in ends.items()
        ],
        "stored": stored,
        "requests": requests,
    }
    parts = (
        f'"{key}": [\n' + ",\n".join(map(json.dumps, items)) + "\n]"
        for key, items in record.items()
    )
    stem.with_name(f"{stem.name}.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record_release(Path(__file__).with_name(sys.argv[1]), Path(scratch))
