"""Mesh files as Gmsh itself writes them, in every form."""

import base64
import json
import math

import gmsh
import pytest
from harness import codes
from pytest import approx

RING = {"f": 1, "plate": {"nu": 0.3}, "boundary": [{"type": "free", "name": "inner rim"}]}


@pytest.fixture(scope="module")
def mesh_file(tmp_path_factory):
    path = str(tmp_path_factory.mktemp("meshes") / "ring.msh")

    def write(version=4.1, binary=False, named=True, order=1, options=(), shape="ring"):
        gmsh.initialize([], False)
        gmsh.option.setNumber("General.Terminal", 0)
        occ = gmsh.model.occ
        if shape == "ring":
            occ.cut([(2, occ.addDisk(0, 0, 0, 1, 1))], [(2, occ.addDisk(0, 0, 0, 0.4, 0.4))])
            occ.addPoint(3, 3, 3)
        else:
            occ.addBox(0, 0, 0, 1, 1, 1)
        occ.synchronize()
        if named and shape == "ring":
            for _, tag in gmsh.model.getEntities(1):
                name = "inner rim" if gmsh.model.getBoundingBox(1, tag)[3] < 0.5 else "outer"
                gmsh.model.setPhysicalName(1, gmsh.model.addPhysicalGroup(1, [tag]), name)
            gmsh.model.addPhysicalGroup(1, [tag for _, tag in gmsh.model.getEntities(1)], 77)
            for name in ("plate", "steel"):  # version 2.2 then lists each triangle twice
                gmsh.model.setPhysicalName(
                    2, gmsh.model.addPhysicalGroup(2, [gmsh.model.getEntities(2)[0][1]]), name
                )
        settings = {"CharacteristicLengthMax": 0.25, "MshFileVersion": version, "Binary": binary}
        for name, value in {**settings, **dict.fromkeys(options, 1)}.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.model.mesh.generate(3 if shape == "solid" else 2)
        gmsh.model.mesh.setOrder(order)
        gmsh.write(path)
        gmsh.finalize()
        with open(path, "rb") as file:
            return file.read()

    return write


def domain(data):
    return {"gmsh_base64": base64.b64encode(data).decode()}


def upload(**parts):
    body = b"".join(
        b'--cut\r\nContent-Disposition: form-data; name="%s"; filename="a"\r\n\r\n%s\r\n'
        % (name.encode(), data)
        for name, data in parts.items()
    )
    return body + b"--cut--\r\n", {"Content-Type": "multipart/form-data; boundary=cut"}


@pytest.mark.parametrize("options", [(), ("SaveParametric",)])
@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("version", [2.2, 4.1])
def test_every_form_gives_one_result(server, mesh_file, version, binary, options):
    wanted = server.solve(RING, domain=domain(mesh_file()))
    result = server.solve(RING, domain=domain(mesh_file(version, binary, options=options)))
    assert result.cells == wanted.cells and result.compliance == approx(
        wanted.compliance, rel=1e-10
    )
    rules = [{"type": "free", "where": "r < 0.5"}]
    unnamed = server.solve(
        RING, domain=domain(mesh_file(version, binary, False, options=options)), boundary=rules
    )
    assert unnamed.compliance == approx(wanted.compliance, rel=1e-10)


def test_a_file_as_text_as_an_upload_or_saved_on_windows(server, mesh_file):
    data = mesh_file()
    first = server.job({**RING, "domain": {"gmsh": data.decode()}})
    uploaded = server.job(*upload(mesh=data, spec=json.dumps(RING).encode()))
    assert uploaded.cached and uploaded.spec == first.spec
    for encoding, line_end in (("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("ascii", "\r")):
        saved = data.decode().replace("\n", line_end).encode(encoding)
        assert server.solve(RING, domain=domain(saved)).compliance == first.result.compliance
    binary = server.job(*upload(spec=json.dumps(RING).encode(), mesh=mesh_file(binary=True)))
    assert server.job(binary.spec).cached
    assert server.problem(*upload(mesh=data)).code == "invalid_request"


def test_a_hole_that_no_rule_takes_is_named(server, mesh_file):
    ring = {**RING, "domain": domain(mesh_file(order=2))}
    outer = [{"type": "simply-supported", "name": "outer"}]
    assert "hole_is_clamped" in codes(server.solve(ring, boundary=outer))
    assert "hole_is_clamped" not in codes(server.solve(ring))


def test_a_physical_number_serves_as_a_name(server, mesh_file):
    result = server.solve(
        RING, domain=domain(mesh_file()), boundary=[{"type": "simply-supported", "name": 77}]
    )
    assert len(result.boundary) == 1 and result.boundary[0].length == approx(
        2.8 * math.pi, rel=0.01
    )


@pytest.mark.parametrize(
    "version, binary, order", [(2.2, True, 2), (4.1, False, 2), (4.1, True, 3)]
)
def test_curved_triangles_converge_to_the_curved_plate(server, mesh_file, version, binary, order):
    rules = [{"type": "free"}, {"type": "simply-supported", "name": "outer"}]
    data = mesh_file(version, binary, order=order)
    job = server.job(
        {**RING, "domain": domain(data), "boundary": rules, "adapt": {"max_dofs": 10000}}
    )
    result = job.result
    points = server.call("GET", f"/v1/jobs/{job.id}/field?subdivide=1").json.points
    assert sum(abs(math.hypot(*point) - 1) < 1e-12 for point in points) > 50
    assert result.max.u == approx(supported_ring(0.4, 0.3), rel=5e-4)
    assert not codes(result) & {"unbounded_moment_at_corner", "polygon_is_not_a_curve"}


def supported_ring(b, nu):
    """The free inner rim's deflection: u = r⁴/64 + A r² ln r + B r² + C ln r + D."""
    a = -b * b / 8

    def known_moment(r):
        return (3 + nu) * r * r / 16 + a * (2 * (1 + nu) * math.log(r) + 3 + nu)

    c = (known_moment(b) - known_moment(1)) / ((1 - nu) * (1 / b**2 - 1))
    quadratic = ((1 - nu) * c - known_moment(1)) / (2 * (1 + nu))
    return (b**4 - 1) / 64 + (a * b * b + c) * math.log(b) + quadratic * (b * b - 1)


def test_bad_files_are_refused_with_the_place(server, mesh_file):
    text, binary = mesh_file(), mesh_file(binary=True)
    cases = [
        (text[: len(text) // 2], "$Nodes, at line"),
        (binary[:-200], "$Elements, at byte"),
        (mesh_file(shape="solid"), "3D mesh"),
        (mesh_file(shape="shell"), "3D mesh"),
        (mesh_file(version=4.0), "msh41"),
        (b'SetFactory("OpenCASCADE");\nDisk(1) = {0, 0, 0, 1};', ".geo"),
    ]
    for data, words in cases:
        problem = server.problem({"f": 1, "domain": domain(data)})
        assert problem.status == 422 and problem.pointer == "/domain" and words in problem.detail
    for name, words in (("iner rim", '"inner rim"'), ("plate", "surface")):
        problem = server.problem(
            {**RING, "domain": domain(text), "boundary": [{"type": "free", "name": name}]}
        )
        assert problem.pointer == "/boundary/0/name" and words in problem.detail


def section(name, *lines):
    return "\n".join([f"${name}", *lines, f"$End{name}\n"])


def curved_triangle(node):
    nodes = ["0 0", "1 0", "0 1", node, "0.5 0.5", "0 0.5"]
    return (
        section("MeshFormat", "2.2 0 8")
        + section("Nodes", "6", *(f"{i + 1} {xy} 0" for i, xy in enumerate(nodes)))
        + section("Elements", "1", "1 9 0 1 2 3 4 5 6")
    )


@pytest.mark.parametrize("node", ["0.5 -0.51", "7 -0.01", "0.5 -1e308"])
def test_an_edge_of_more_than_half_a_circle_is_refused(server, node):
    problem = server.problem({"f": 1, "domain": {"gmsh": curved_triangle(node)}})
    assert (problem.code, problem.pointer) == ("invalid_spec", "/domain")
    assert "from (0, 0) to (1, 0)" in problem.detail and "half a circle" in problem.detail


def test_an_edge_may_be_half_a_circle(server):
    spec = {"f": 1, "domain": {"gmsh": curved_triangle("0.5 -0.5")}, "mesh": {"refine": 5}}
    assert server.job(spec).result.area == approx(1 / 2 + math.pi / 8, rel=1e-3)


def test_sections_of_nodes_may_repeat_but_not_without_end(server):
    def spec(count):
        more = (section("Nodes", "1", f"{7 + i} 0 0 0") for i in range(count))
        return {"f": 1, "domain": {"gmsh": curved_triangle("0.5 0") + "".join(more)}}

    assert server.job(spec(15)).result.area == approx(1 / 2)
    problem = server.problem(spec(16))
    assert problem.code == "limit_exceeded" and "16 sections" in problem.detail


def test_many_groups_and_blocks_are_read_in_linear_time(server):
    count = 500000  # a search of all groups for each block takes minutes
    groups = " ".join(["9"] * count)
    curves = ["3 0 0 0 0 0 0 1 7 0", f"2 0 0 0 0 0 0 {count} {groups} 0", "1 0 0 0 0 0 0 1 8 0"]
    blocks = ["1 2 1 0"] * count + ["1 3 1 1 1 1 2", "1 1 1 1 2 2 3", "2 1 2 1 3 1 2 3"]
    text = (
        section("MeshFormat", "4.1 0 8")
        + section("Entities", "0 3 0 0", *curves)
        + section("Nodes", "1 3 1 3", "2 1 0 3", "1 2 3", "0 0 0", "1 0 0", "0 1 0")
        + section("Elements", f"{len(blocks)} 3 1 3", *blocks)
    )
    rules = [{"type": "free", "name": 7}]
    result = server.job({"f": 1, "domain": {"gmsh": text}, "boundary": rules}).result
    assert [part.length for part in result.boundary if part.type == "free"] == approx([1])
    assert result.timing.total < 20
