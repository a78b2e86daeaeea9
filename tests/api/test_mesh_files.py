"""Meshes as people bring them: of quadrangles, in partitions, upright, or in another format."""

import gzip
import math
from contextlib import contextmanager

import gmsh
import meshio
import pytest
from harness import codes
from pytest import approx
from test_gmsh import domain, section, supported_ring, upload

# Cylindrical bending of the unit square, clamped at x = 0: u(1) = 1/8 at ν = 0, and u is a quartic.
CANTILEVER = {
    "f": 1,
    "degree": 4,
    "boundary": [{"type": "free"}, {"type": "clamped", "name": "wall"}],
}


@contextmanager
def model(**options):
    gmsh.initialize([], False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        for name, value in {"CharacteristicLengthMax": 0.25, **options}.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        yield gmsh.model
    finally:
        gmsh.finalize()


def write_square(path, partitions=0, turn=None, **options):
    """The wall and the surface have the same number, which the cuts between partitions inherit."""
    with model(**options) as square:
        square.occ.addRectangle(0, 0, 0, 1, 1)
        square.occ.synchronize()
        square.setPhysicalName(1, square.addPhysicalGroup(1, [4], 1), "wall")
        square.addPhysicalGroup(2, [1], 1)
        square.mesh.generate(2)
        if turn:
            tags, positions, _ = square.mesh.getNodes()
            for tag, at in zip(tags, positions.reshape(-1, 3), strict=True):
                square.mesh.setNode(tag, turn(*at), [])
        if partitions:
            square.mesh.partition(partitions)
        gmsh.write(str(path))
    return path.read_bytes() if path.exists() else None


def assert_cantilever(server, data, warnings):
    result = server.solve(CANTILEVER, domain=domain(data))
    assert result.area == approx(1) and result.max.u == approx(1 / 8, rel=1e-8)
    assert codes(result) - {"unbounded_moment_at_corner"} == warnings
    return result


@pytest.mark.parametrize("version, binary", [(2.2, 0), (2.2, 1), (4.1, 0), (4.1, 1)])
def test_quadrangles_and_partitions(server, tmp_path, version, binary):
    path, form = tmp_path / "square.msh", {"MshFileVersion": version, "Binary": binary}
    result = assert_cantilever(
        server, write_square(path, RecombineAll=1, **form), {"quadrangles_split"}
    )
    assert any(f" {result.cells // 2} quadrangles" in w.message for w in result.warnings)
    for ghosts, old in ((0, 1), (1, 1), (0, 0)):
        data = write_square(
            path, 3, PartitionCreateGhostCells=ghosts, PartitionOldStyleMsh2=old, **form
        )
        assert_cantilever(server, data, set())


@pytest.mark.parametrize("version", [2.2, 4.1])
def test_one_of_several_files_is_not_taken_for_the_plate(server, tmp_path, version):
    write_square(tmp_path / "a.msh", 2, PartitionSplitMeshFiles=1, MshFileVersion=version)
    result = server.job({"f": 1, "domain": domain((tmp_path / "a_2.msh").read_bytes())}).result
    assert "one_partition" in codes(result) and result.area < 0.7


@pytest.mark.parametrize("order, incomplete", [(2, 0), (2, 1), (3, 0), (4, 1), (5, 0)])
def test_curved_quadrangles_keep_their_arcs(server, tmp_path, order, incomplete):
    with model(RecombineAll=1, SecondOrderIncomplete=incomplete) as ring:
        occ = ring.occ
        occ.cut([(2, occ.addDisk(0, 0, 0, 1, 1))], [(2, occ.addDisk(0, 0, 0, 0.4, 0.4))])
        occ.synchronize()
        ring.mesh.generate(2)
        ring.mesh.setOrder(order)
        gmsh.write(str(tmp_path / "ring.msh"))
    spec = {
        "domain": domain((tmp_path / "ring.msh").read_bytes()),
        "f": 1,
        "plate": {"nu": 0.3},
        "boundary": [{"type": "free"}, {"type": "simply-supported", "where": "r > 0.7"}],
        "mesh": {"refine": 2},
        "report": [],
    }
    result = server.job(spec).result
    assert result.area == approx(0.84 * math.pi, rel=1e-3)
    assert result.max.u == approx(supported_ring(0.4, 0.3), rel=3e-3)


def quadrangle(*corners, nodes="1 2 3 4"):
    return {
        "gmsh": section("MeshFormat", "2.2 0 8")
        + section("Nodes", "4", *(f"{i + 1} {x} {y} 0" for i, (x, y) in enumerate(corners)))
        + section("Elements", "1", f"1 3 0 {nodes}")
    }


@pytest.mark.parametrize("nodes", ["1 2 3 4", "2 3 4 1", "4 3 2 1", "3 2 1 4"])
def test_a_dart_is_split_inside_itself(server, nodes):
    dart = quadrangle((0, 0), (4, 0), (1, 1), (0, 4), nodes=nodes)
    assert server.job({"f": 1, "domain": dart}).result.area == approx(4)


def test_a_quadrangle_may_be_a_triangle_but_not_cross_itself(server):
    corners = (0, 0), (1, 0), (1, 1), (0, 1)
    result = server.job({"f": 1, "domain": quadrangle(*corners, nodes="1 2 3 3")}).result
    assert result.area == approx(0.5) and "quadrangles_split" not in codes(result)
    assert server.problem({"f": 1, "domain": quadrangle(*corners, nodes="1 3 2 4")}).status == 422


@pytest.mark.parametrize(
    "turn, words",
    [(lambda x, y, _: (x, 3, y), "y = 3"), (lambda x, y, _: (-2, x, y), "x = -2")],
)
def test_a_mesh_in_any_coordinate_plane(server, tmp_path, turn, words):
    result = assert_cantilever(server, write_square(tmp_path / "a.msh", turn=turn), {"mesh_plane"})
    assert result.max.at[0] == approx(1) and any(words in w.message for w in result.warnings)


def test_a_tilted_mesh_is_refused(server, tmp_path):
    data = write_square(tmp_path / "a.msh", turn=lambda x, y, _: (x, y, x / 100))
    assert "tilted" in server.problem({"f": 1, "domain": domain(data)}).detail


def test_other_formats_are_named_with_a_way_to_convert_them(server, tmp_path):
    def by_gmsh(extension, **options):
        return write_square(tmp_path / f"plate.{extension}", **options)

    def by_meshio(form, **options):
        triangle = meshio.Mesh([[0.0, 0, 0], [1, 0, 0], [0, 1, 0]], {"triangle": [[0, 1, 2]]})
        triangle.write(tmp_path / "other", file_format=form, **options)
        return (tmp_path / "other").read_bytes()

    for data, name, way in [
        (by_gmsh("msh", MshFileVersion=1), "MSH 1", "gmsh plate.msh"),
        (by_gmsh("msh", MshFileVersion=4.0), "MSH 4.0", "gmsh plate.msh"),
        (by_gmsh("stl"), "STL", "gmsh plate.stl"),
        (by_gmsh("stl", Binary=1), "STL", "gmsh plate.stl"),
        (by_gmsh("vtk"), "VTK", "gmsh plate.vtk"),
        (by_gmsh("inp"), "Abaqus", "meshio"),
        (by_gmsh("bdf"), "Nastran", "gmsh plate.bdf"),
        (by_meshio("vtu"), "VTK", "meshio"),
        (by_meshio("ansys"), "ANSYS", "meshio"),
        (b"/COM,ANSYS RELEASE 19\n/PREP7\nNBLOCK,6,SOLID\n", "ANSYS", "Export"),
        (b"  0\r\nSECTION\r\n  2\r\nENTITIES\r\n", "DXF", "polygon"),
        (b'<?xml version="1.0"?>\n<svg width="5"></svg>', "SVG", "polygon"),
        (b"lc = 0.1;\nPoint(1) = {0, 0, 0, lc};\n", ".geo", "gmsh -2"),
        (gzip.compress(by_gmsh("msh"), 0), "gzip", "gunzip"),
        (b"meshes/plate.msh", "file's name", "@plate.msh"),
    ]:
        problem = server.problem(*upload(spec=b'{"f": 1}', mesh=data))
        assert problem.status == 422 and name in problem.detail and way in problem.detail


def test_a_rule_that_meets_no_edge_is_blamed_by_its_own_key(server, tmp_path):
    spec = {"f": 1, "domain": domain(write_square(tmp_path / "a.msh"))}
    both = server.problem(
        {**spec, "boundary": [{"type": "free", "name": "wall", "where": "x > 0.5"}]}
    )
    assert '"name"' in both.detail and '"where"' in both.detail
    inner = section("Elements", "2", "1 3 0 1 2 3 4", "2 1 2 5 1 1 3")
    text = quadrangle((0, 0), (1, 0), (1, 1), (0, 1))["gmsh"].split("$Elements")[0] + inner
    named = server.problem(
        {"f": 1, "domain": {"gmsh": text}, "boundary": [{"type": "free", "name": 5}]}
    )
    assert '"name"' in named.detail and "where" not in named.detail
