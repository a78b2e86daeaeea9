"""Writes the fuzzers' first inputs into a folder for each: seeds.py FOLDER."""

import base64
import gzip
import io
import itertools
import json
import sys
import tempfile
from pathlib import Path

import gmsh
from PIL import Image

EXAMPLES = Path(__file__).parents[2] / "schema/examples.json"

FORMULAS = [
    "sin(pi*x)^2 * cos(2*y) - 1.5e-3/(1 + r^2)",
    "if(0 < x <= 0.5 && not y == 1 || x != y, min(x, y, 1), -abs(y))",
    "a^b + log(b);x*y - b;2 + exp(-x)",
    "@x*y*z + hypot(x, z) - atan2(y, x)",
    "√(x² + y⁻¹) − np.tanh[π·x] ÷ 2**y",
    "floor(3*x) + sign(y)*erf(x) + cbrt(x)*acosh(2 + y) + asin(x/4)",
    "(1 - x)*(2 + y)/3",
    "Heaviside(x) + cot(theta).^2 if x < y else Piecewise((sind(x), y > 0), (mod(x, 2), True))",
]


def saved_forms(parametric):
    with tempfile.NamedTemporaryFile(suffix=".msh") as file:
        for version, binary in itertools.product((2.2, 4.1), (0, 1)):
            settings = {"MshFileVersion": version, "Binary": binary, "SaveParametric": parametric}
            for name, value in settings.items():
                gmsh.option.setNumber(f"Mesh.{name}", value)
            gmsh.write(file.name)
            yield Path(file.name).read_bytes()


def meshes():
    """A few cells of a disk, in each form that Gmsh writes."""
    gmsh.initialize([], False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.model.occ.addDisk(0, 0, 0, 1, 1)
    gmsh.model.occ.synchronize()
    gmsh.model.setPhysicalName(1, gmsh.model.addPhysicalGroup(1, [1], 7), "rim")
    gmsh.model.setPhysicalName(2, gmsh.model.addPhysicalGroup(2, [1]), "plate")
    gmsh.model.mesh.setTransfiniteCurve(1, 5)
    gmsh.model.mesh.generate(2)
    for order in (1, 2):
        gmsh.model.mesh.setOrder(order)
        yield from saved_forms(parametric=order - 1)
    gmsh.model.mesh.setOrder(1)
    gmsh.model.mesh.recombine()
    gmsh.model.mesh.partition(2)
    yield from saved_forms(parametric=0)
    gmsh.finalize()


def structures():
    """Each key of a structure, in specs that are small enough to change at random."""
    line, area = {"along": [[0, 0.5], [1, 0.5]]}, {"in": {"rectangle": [0, 0, 0.5, 2]}}
    springs = {"stiffness": "1 + x", "rotational_stiffness": 2, "deflection": 0.1}
    ply = {"E1": 9, "E2": 1, "G12": 1, "nu12": 0.3, "thickness": "1 + y", "angle": 30, "density": 1}
    matrix = {"D": [[2, "x", 0], ["x", 2, 0], [0, 0, 1]]}
    yield {"supports": [{"at": [0.3, 0.2]}, line | {"type": "clamped"}, area | springs]}
    yield {"boundary": [{"type": "free", "on": {"side": 1}, "load": 1, "moment": "y"} | springs]}
    yield {"plate": ply, "gravity": 9, "masses": [{"at": [1, 1], "value": 1}], "thermal": "x"}
    yield {
        "foundation": 1,
        "regions": [area | {"plate": matrix, "foundation": {"k": 2, "shear": 1}}],
    }
    yield {
        "line_loads": [line | {"value": "x"}],
        "patch_loads": [area | {"value": 1}],
        "sections": [line],
    }
    yield {"prestress": [1, 0, "y"], "equation": {"type": "buckling", "thrust": [0, 1, 0]}}


def specs(text_mesh, binary_mesh):
    named = {"f": 1, "boundary": [{"type": "clamped", "name": "rim"}]}
    triangle = [[0, 0], [4, 0], [0, "2^2"]]
    domains = [
        {"disk": [1, 2, 3]},
        {"vertices": triangle, "triangles": [[0, 1, 2]]},
        {"polygon": triangle, "holes": [[[1, 1], [2, 1], [1, 2]]], "slits": [[[0, 0], [1, 0.5]]]},
        {"gmsh": text_mesh.decode()},
        {"gmsh_base64": base64.b64encode(binary_mesh).decode()},
    ]
    for example in json.loads(EXAMPLES.read_text())["examples"]:
        yield json.dumps(example["spec"]).encode()
    for domain in domains:
        yield json.dumps({"domain": domain, "f": "q", "let": {"q": "2*p", "p": 3}}).encode()
    for structure in structures():
        yield json.dumps({"domain": "unit-square", "f": 1} | structure).encode()
    named_places = {"supports": [{"name": "rim"}], "regions": [{"name": "plate", "foundation": 1}]}
    yield json.dumps(named | named_places).encode() + b"\f\f" + text_mesh
    yield b'{"domain": {"box": [0, 0, 0, 1, 2, 3]}, "f": "z", "method": "ciarlet-raviart"}'
    yield json.dumps(named).encode() + b"\f\f" + text_mesh
    yield json.dumps({"domain": "unit-disk", "f": "π"}, ensure_ascii=False).encode("utf-16")
    yield b'// a\n{"domain": "cusp", /* b */ "f": 1, "title": "c", "boundary": "pinned"}'
    yield b'{"probes": [[0.5, 0.25], [1, "1/3"]]}'


def batches():
    spec = {"domain": "unit-square", "f": "q", "let": {"q": 1}, "probes": [[0.5, 0.5]]}
    for sweep in (
        {"degree": [2, 3], "/mesh/cells": [2, [1, 2]]},
        {"title": ["=a,b"], "probes.0.1": [0]},
    ):
        yield json.dumps(
            {"spec": spec, "sweep": sweep, "columns": ["degree.2", "title.a"]}
        ).encode()


def pictures():
    colours = [(0, 0, 0, 255), (255, 255, 255, 255), (255, 0, 0, 255), (0, 0, 200, 0)]
    for mode, shown in itertools.product(("1", "L", "LA", "P", "RGB", "RGBA", "I"), (2, 4)):
        picture, file = Image.new("RGBA", (4, 3)), io.BytesIO()
        picture.putdata([colours[-1 - p % shown] for p in range(12)])
        picture.convert(mode).save(file, "PNG", compress_level=0)
        yield file.getvalue()


def uploads():
    spec = b'Content-Disposition: form-data; name="spec"; filename="a;b"\r\n\r\n{"f": 1}'
    mesh = b"Content-Type: text/plain\r\ncontent-disposition: form-data; name=mesh\r\n\r\n$\0\r\n"
    yield b"multipart/form-data; boundary=b\n--b\r\n%s\r\n--b--\r\n" % spec
    yield b'Multipart/Form-Data; a=1; boundary="c d"\n--c d\r\n%s\r\n--c d\r\n%s\r\n--c d--' % (
        mesh,
        spec,
    )


def packed(text):
    """Stored, with fixed and with its own codes; joined; with a file's name; and too large."""
    yield gzip.compress(text, 0, mtime=0)
    yield gzip.compress(text[:20], mtime=0) + gzip.compress(text[20:], mtime=0)
    named = io.BytesIO()
    with gzip.GzipFile("disk.msh", "wb", fileobj=named, mtime=0) as file:
        file.write(text)
    yield named.getvalue()
    yield gzip.compress(bytes(100_000), mtime=0)


def main(folder):
    files = list(meshes())
    seeds = {
        "spec": specs(*files[:2]),
        "formula": (formula.encode() for formula in FORMULAS),
        "gmsh": files,
        "multipart": uploads(),
        "gzip": packed(files[0]),
        "batch": batches(),
        "png": pictures(),
    }
    for harness, inputs in seeds.items():
        (folder / harness).mkdir(parents=True, exist_ok=True)
        for number, data in enumerate(inputs):
            (folder / harness / str(number)).write_bytes(data)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
