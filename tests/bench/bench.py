"""Measures the figures of docs/performance.md. Usage: bench.py [SECTION]..."""

import http.client
import json
import math
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from plot import log_log_panels

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "api"))
from harness import Daemon, Record  # noqa: E402
from random_plates import check_plate, uneven_grid  # noqa: E402
from random_structures import check_structure  # noqa: E402
from rough_plates import check_rough_plate  # noqa: E402

Json = dict[str, Any]
CORES = sorted(os.sched_getaffinity(0))
SQUARE = {"domain": "unit-square", "f": 1}
ROUNDS = 3
ONE_THREAD = {**os.environ, "OMP_THREAD_LIMIT": "1", "OPENBLAS_NUM_THREADS": "1"}


@contextmanager
def daemon(cores: list[int]) -> Iterator[Daemon]:
    """A fresh one, which with its workers runs on these cores only."""
    with tempfile.TemporaryDirectory(dir=HERE.parents[1] / "build") as folder:
        os.sched_setaffinity(0, cores)
        server = Daemon(Path(folder), "--workers", 2, "--express", 0)
        os.sched_setaffinity(0, CORES)
        try:
            server.solve()
            yield server
        finally:
            server.stop()


def timed(server: Daemon, spec: Json) -> tuple[float, Json]:
    """The seconds of the whole request on a new connection, and its result."""
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    start = time.perf_counter()
    connection.request("POST", "/v1/solve?wait=600", json.dumps(spec))
    body = connection.getresponse().read()
    seconds = time.perf_counter() - start
    connection.close()
    return seconds, json.loads(body)["result"]


def peak_megabytes(server: Daemon) -> float:
    """Of the daemon and all its workers, added up."""
    statuses = (
        Path(f"/proc/{pid}/status").read_text() for pid in [server.process.pid, *server.workers()]
    )
    return sum(int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) for status in statuses) / 1024


def processor_seconds(server: Daemon) -> float:
    """Of the daemon and all its workers so far."""
    stats = (
        Path(f"/proc/{pid}/stat").read_text() for pid in [server.process.pid, *server.workers()]
    )
    ticks = sum(int(field) for stat in stats for field in stat.rpartition(")")[2].split()[11:15])
    return ticks / os.sysconf("SC_CLK_TCK")


def product(spec: Json, cores: list[int]) -> Json:
    """The fastest of a few runs, each in a fresh daemon."""
    runs = []
    for _ in range(ROUNDS):
        with daemon(cores) as server:
            seconds, result = timed(server, spec)
            runs.append({**result, "seconds": seconds, "peak_mb": peak_megabytes(server)})
    return min(runs, key=lambda run: run["seconds"])


def peer(*arguments: object, rounds: int = ROUNDS) -> Json:
    command = [
        "taskset",
        "-c",
        str(CORES[0]),
        sys.executable,
        str(HERE / "fenicsx_c0ip.py"),
        *map(str, arguments),
    ]
    outputs = (
        subprocess.run(command, env=ONE_THREAD, capture_output=True, check=True)
        for _ in range(rounds)
    )
    return min(
        (json.loads(run.stdout.splitlines()[-1]) for run in outputs), key=lambda run: run["seconds"]
    )


def compare(ours: Json, peers: dict[str, Json]) -> None:
    for name, run in {"biharmd": ours, **peers}.items():
        print(
            f"  {name:18} {run['seconds']:7.2f} s {run['peak_mb']:6.0f} MB   compliance {run['compliance']:.11e}"
        )
    best = min(peers.values(), key=lambda run: run["seconds"])
    print(
        f"  {best['seconds'] / ours['seconds']:.1f} times as fast, in {ours['peak_mb'] / best['peak_mb']:.2f} of the memory"
    )
    print("  phases:", ours["timing"])


def direct() -> None:
    print("Direct solver, 256 × 256 cells, degree 2, one core")
    spec = {**SQUARE, "degree": 2, "mesh": {"cells": 256}, "solver": "direct", "report": []}
    compare(
        product(spec, CORES[:1]),
        {f"FEniCSx, {name}": peer(256, 2, name) for name in ("cholmod", "mumps")},
    )


def beside_peer(title: str, peer_mesh: object, degree: int, **keys: Json) -> None:
    print(f"Default solver, {title}, degree {degree}, one core")
    spec = {**SQUARE, "degree": degree, **keys}
    peers = {
        f"FEniCSx, {name}": peer(peer_mesh, degree, name, rounds=1) for name in ("cholmod", "mumps")
    }
    compare(product({**spec, "report": []}, CORES[:1]), peers)
    print(f"  with the default report: {product(spec, CORES[:1])['seconds']:.2f} s")
    print(f"  on {len(CORES)} cores: {product({**spec, 'report': []}, CORES)['seconds']:.2f} s")


def refined_beside_peer(title: str, coarse: Json) -> None:
    file = HERE.parents[1] / "build/mesh.json"
    file.write_text(json.dumps({**coarse, "refine": 4}))
    title = f"{len(coarse['triangles'])} {title} triangles, refined four times"
    beside_peer(title, file, 2, domain=coarse, mesh={"refine": 4})


def million() -> None:
    for cells, degree in ((512, 2), (340, 3)):
        beside_peer(f"{cells} × {cells} cells", cells, degree, mesh={"cells": cells})


def unstructured() -> None:
    with daemon(CORES) as server:
        polygon = {"polygon": [[0, 0], [1, 0.1], [1.1, 0.8], [0.5, 1.2], [-0.1, 0.9]]}
        job = server.job({"domain": polygon, "f": 1, "mesh": {"size": 0.036}})
        field = server.call("GET", f"/v1/jobs/{job.id}/field?subdivide=1").json
    refined_beside_peer("well-shaped", {"vertices": field.points, "triangles": field.cells})


def distorted() -> None:
    refined_beside_peer("distorted", uneven_grid(random.Random(1), 32, 32, lambda *point: point))


def scaling() -> None:
    print("Multigrid at degree 2, one core")
    for cells in (160, 256, 512, 1024):
        run = product({**SQUARE, "degree": 2, "mesh": {"cells": cells}, "report": []}, CORES[:1])
        print(
            f"  {run['dofs']:7} unknowns, {run['solver']['iterations']} steps:"
            f" {1e6 * run['seconds'] / run['dofs']:.2f} µs and {2**20 * run['peak_mb'] / run['dofs']:.0f} bytes an unknown"
        )


def kernels() -> None:
    print("Multigrid's kernels on a million unknowns, one core", flush=True)
    program = Path(os.environ["BIHARMD"]).with_name("kernels")
    subprocess.run(["taskset", "-c", str(CORES[0]), program], env=ONE_THREAD, check=True)


def brenner() -> None:
    print("Contraction numbers on levels 1 to 6 of Brenner's example")
    spec = {**SQUARE, "degree": 2, "sigma": 5, "report": ["contraction"]}
    cycles = [
        ("W", "poisson", 2),
        ("W", "poisson", 5),
        ("W", "poisson", 10),
        ("V", "poisson", 5),
        ("V", "poisson", 10),
        ("V", "richardson", 80),
        ("V", "patch", 1),
    ]
    with daemon(CORES) as server:
        for cycle, smoother, steps in cycles:
            solver = {"type": "multigrid", "cycle": cycle, "smoother": smoother, "steps": steps}
            meshes = ({"cells": 1, "refine": level, "shape": "rectangle"} for level in range(1, 7))
            results = (server.solve(spec, mesh=mesh, solver=solver) for mesh in meshes)
            print(
                f"  {cycle} {smoother:10} {steps:2}",
                *(f"{result.solver.contraction:7.3f}" for result in results),
            )


def latency() -> None:
    print("Latency in ms (median, 99th percentile of 300), on all cores")
    small = {**SQUARE, "mesh": {"cells": 8}}
    for busy in (False, True):
        with daemon(CORES) as server:
            big = (
                server.running({**SQUARE, "mesh": {"cells": 300}, "solver": "direct"})
                if busy
                else None
            )
            for name in ("8 × 8 solve", "cache hit"):
                times = [1000 * timed(server, {**small, "f": 2 + i})[0] for i in range(300)]
                label = f"{name}, beside a big job" if busy else name
                print(
                    f"  {label:32} {statistics.median(times):6.2f} {statistics.quantiles(times, n=100)[98]:6.2f}"
                )
            assert not big or server.get(big).status == "running", "the big job ended too soon"


def adaptive() -> None:
    print("Adaptive runs, one core")
    for domain in ("unit-square", "l-shape"):
        run = product(
            {"domain": domain, "f": "1", "method": "c0ip", "degree": 3, "a": 2}, CORES[:1]
        )
        print(f"  five keys, {domain:12} {run['seconds']:5.2f} s for {run['dofs']} unknowns")
    for max_dofs in (50_000, 200_000):
        spec = {
            "domain": "l-shape",
            "f": 1,
            "adapt": {"max_dofs": max_dofs},
            "report": ["estimate"],
        }
        run = product(spec, CORES[:1])
        timing, all_dofs = run["timing"], sum(level["dofs"] for level in run["history"])
        ratio = run["seconds"] / (timing["assemble"] + timing["solve"])
        overhead = 1e6 * (timing["estimate"] + timing["mesh"]) / all_dofs
        print(
            f"  to {run['dofs']:6} unknowns: {run['seconds']:5.2f} s, {ratio:.2f} times its solves;"
            f" estimate, mark and refine take {overhead:.2f} µs an unknown"
        )


def modes() -> None:
    print("Six modes beside one static direct solve, one core")
    for method, degree, cells in (
        ("c0ip", 2, 158),
        ("c0ip", 3, 105),
        ("argyris", 5, 105),
        ("morley", 2, 158),
    ):
        spec = {
            "domain": "unit-square",
            "method": method,
            "degree": degree,
            "mesh": {"cells": cells},
            "report": [],
        }
        static = product({**spec, "f": 1, "solver": "direct"}, CORES[:1])
        six = product({**spec, "equation": "vibration"}, CORES[:1])
        print(
            f"  {method:8} degree {degree}, {six['dofs']} unknowns: {static['seconds']:.2f} s and"
            f" {six['seconds']:.2f} s, {six['seconds'] / static['seconds']:.1f} times"
        )


def methods() -> None:
    print("Energy error against time for every method, one core; writes docs/methods.svg")
    variants = {f"c0ip, degree {k}": {"degree": k} for k in (2, 3, 5)}
    variants |= {
        name: {"method": name}
        for name in ("hermite", "argyris", "hct", "morley", "incomplete-biquadratic")
    }
    variants["ciarlet-raviart, degree 3"] = {"method": "ciarlet-raviart", "degree": 3}
    panels = {}
    with daemon(CORES[:1]) as server:
        for title, example in (
            ("Smooth: square, uniform meshes", "convergence-study"),
            ("Singular: L-shape, adaptive on triangles", "l-shape"),
        ):
            base = {
                **server.call("GET", f"/v1/examples/{example}").json,
                "a": 2,
                "degree": None,
                "report": [],
            }
            panels[title] = {}
            for name, keys in variants.items():
                points = []
                for max_dofs in (500, 2000, 8000, 32000):
                    adapt = {**base.get("adapt", {}), "max_dofs": max_dofs}
                    result = server.solve({**base, **keys, "adapt": adapt})
                    points.append((result.timing.total - result.timing.error, result.error.energy))
                panels[title][name] = points
                print(f"  {example:18} {name:26} {points[-1][0]:6.2f} s  {points[-1][1]:.2e}")
    (HERE.parents[1] / "docs/methods.svg").write_text(
        log_log_panels(panels, "seconds", "energy error")
    )


def bound() -> None:
    print("The bound beside the direct solve, one core")
    for degree, cells in ((2, 63), (2, 125), (2, 250), (3, 167), (5, 100)):
        spec = {**SQUARE, "degree": degree, "mesh": {"cells": cells}, "solver": "direct"}
        run = product({**spec, "report": ["bound"]}, CORES[:1])
        cost, solve = run["timing"]["bound"], run["timing"]["assemble"] + run["timing"]["solve"]
        print(
            f"  degree {degree}, {run['dofs']:6} unknowns: {cost:5.2f} s,"
            f" {1e6 * cost / run['dofs']:.1f} µs an unknown, {cost / solve:.2f} of the solve"
        )


def nakao() -> None:
    print("Nakao's two tables, on all cores")
    sizes = range(100, 0, -10)
    with daemon(CORES) as server, ThreadPoolExecutor(2) as clients:
        example = server.call("GET", "/v1/examples/nakao").json
        start = time.perf_counter()
        runs = list(clients.map(lambda n: timed(server, {**example, "mesh": {"cells": n}}), sizes))
        seconds = time.perf_counter() - start
    columns = ("X", "Y", "C0", "a_priori", "laplacian_misfit", "load_misfit", "a_posteriori")
    print("  1/h", *(f"{name:>16}" for name in (*columns, "true error")))
    for n, (_, run) in reversed(list(zip(sizes, runs, strict=True))):
        assert run["hermite"]["rigour"] == "verified" and run["hermite"]["constants_proved"]
        figures = (*(run["hermite"][name] for name in columns), run["error"]["energy"])
        print(f"  {n:3}", *(f"{figure:16.4e}" for figure in figures))
    print(f"  in {seconds:.0f} s")


def sharpness() -> None:
    print("Bound over error on 2,000 random plates: least, median, 90th percentile, greatest")
    with daemon(CORES) as server, ThreadPoolExecutor(2) as clients:
        plates = list(clients.map(lambda seed: check_plate(server, seed), range(2000)))
    for name in sorted({method for method, _ in plates}):
        ratios = [ratio for method, ratio in plates if method == name]
        spread = (
            min(ratios),
            statistics.median(ratios),
            statistics.quantiles(ratios, n=10)[8],
            max(ratios),
        )
        print(f"  {name:24} {len(ratios):5}", *(f"{ratio:8.3f}" for ratio in spread))


def separation() -> None:
    print("Phase separation: 200 steps on 64 × 64 cells at degree 2, one core")
    for dt in (1e-6, 2e-6, 5e-6, 1e-5):
        equation = {
            "type": "cahn-hilliard",
            "initial": "0.63 + 0.05*noise()",
            "dt": dt,
            "steps": 200,
        }
        spec = {"domain": "unit-square", "equation": equation, "degree": 2, "mesh": {"cells": 64}}
        with daemon(CORES[:1]) as server:
            seconds, result = timed(server, spec)
        newton = result["newton"]
        print(
            f"  dt {dt}: {seconds:.1f} s, {newton['iterations']} Newton steps,"
            f" {newton['factorizations']} factorizations"
        )


def run_random_checks(
    check_seed: Callable[[Any, int], tuple[str, float | None]], count: int
) -> None:
    with daemon(CORES) as server, ThreadPoolExecutor(2) as clients:

        def solve(spec: Json) -> Record:
            reply = server.open("POST", "/v1/solve?wait=280", spec)
            return json.load(reply, object_hook=Record).result

        plates = list(clients.map(lambda seed: check_seed(solve, seed), range(count)))
    for name in sorted({check for check, _ in plates}):
        widths = [width for check, width in plates if check == name and width is not None]
        spread = min(widths), statistics.median(widths), statistics.quantiles(widths, n=10)[8]
        print(f"  {name:24} {len(widths):5}", *(f"{width:8.1e}" for width in spread))


def rough() -> None:
    print("20,000 rough plates. Relative width of the enclosures: least, median, 90th percentile")
    run_random_checks(check_rough_plate, 20000)


def random_structures() -> None:
    print("5,000 structures. Bound over error, or relative width: least, median, 90th percentile")
    run_random_checks(check_structure, 5000)


def loads() -> None:
    print("Loads of each kind with the defaults, one core")
    for name, keys in {
        "polynomial": {"f": "x*y^2"},
        "smooth": {"f": "exp(x)*sin(3*y)"},
        "derived": {"f": None, "exact": "sin(pi*x)^2*sin(pi*y)^2"},
        "patch": {"f": "0.31 < x < 0.52 && y > 0.4"},
        "disc": {"f": "hypot(x - 0.5, y - 0.5) < 0.2"},
        "Hertz": {"f": "sqrt(max(0, 0.04 - (x - 0.5)^2 - (y - 0.5)^2))"},
    }.items():
        run = product(SQUARE | keys, CORES[:1])
        seconds, bound = run["timing"]["total"], run["bound"]["relative"]
        print(f"  {name:12} {run['dofs']:6} unknowns: {seconds:5.2f} s, relative bound {bound:.1e}")


def outlines() -> None:
    print("Clamped regular polygons with the defaults, one core")
    seconds = []
    for points in (500, 5000):
        turns = [2 * math.pi * i / points for i in range(points)]
        polygon = [[math.cos(t), math.sin(t)] for t in turns]
        run = product({"domain": {"polygon": polygon}, "f": 1}, CORES[:1])
        seconds.append(run["seconds"])
        print(f"  {points:4} points {run['dofs']:7} unknowns: {seconds[-1]:5.2f} s")
    print(f"  ratio {seconds[1] / seconds[0]:.1f}; the target is at most 15")


def floor(nx: int, ny: int) -> Json:
    """A slab with a column in the middle of each 6 m bay, an opening, and a thicker half."""
    return {
        "domain": {
            "polygon": [[0, 0], [6 * nx, 0], [6 * nx, 6 * ny], [0, 6 * ny]],
            "holes": [[[10, 10], [14, 10], [14, 14], [10, 14]]],
        },
        "boundary": "free",
        "plate": {"E": 3e10, "nu": 0.2, "thickness": 0.25},
        "regions": [
            {"in": {"rectangle": [3 * nx, 0, 6 * nx, 6 * ny]}, "plate": {"thickness": 0.3}}
        ],
        "supports": [{"at": [6 * i + 3, 6 * j + 3]} for i in range(nx) for j in range(ny)],
        "f": 1e4,
    }


def structures() -> None:
    print("Floors with the default report, in seconds of processor time on one core")

    def measure(name: str, spec: Json) -> tuple[float, int]:
        times = []
        for _ in range(ROUNDS):
            with daemon(CORES[:1]) as server:
                server.solve(floor(3, 3), adapt=False)  # loads the mesher
                before = processor_seconds(server)
                _, result = timed(server, spec)
                times.append(processor_seconds(server) - before)
        print(
            f"  {name:26} {result['dofs']:7} unknowns, {result['solver']['type']:9} {min(times):6.2f} s"
        )
        return min(times), result["dofs"]

    for refine in (1, 2, 3):
        mesh = {"size": 3, "refine": refine}
        hundred, dofs = measure(f"100 columns, refine {refine}", {**floor(10, 10), "mesh": mesh})
        plain, plain_dofs = measure("plain square", {**SQUARE, "mesh": {"cells": 24 << refine}})
        print(
            f"    ratio {hundred / dofs / (plain / plain_dofs):.1f} an unknown; the target is at most 3"
        )
        if refine == 1:
            thousand, _ = measure("1,000 columns, refine 1", {**floor(40, 25), "mesh": mesh})
            print(f"    ratio {thousand / hundred:.1f} to 100 columns; the target is at most 15")
    measure("100 columns, defaults", floor(10, 10))
    measure("1,000 columns, defaults", floor(40, 25))
    measure("plain square, defaults", SQUARE)


SECTIONS: list[Callable[[], None]] = [
    direct,
    million,
    unstructured,
    distorted,
    scaling,
    kernels,
    brenner,
    latency,
    adaptive,
    modes,
    methods,
    bound,
    nakao,
    sharpness,
    rough,
    random_structures,
    loads,
    outlines,
    structures,
    separation,
]

if __name__ == "__main__":
    with daemon(CORES) as first:
        kernel = first.call("GET", "/v1/capabilities").json.blas_kernel
    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [
        "processor"
    ]
    print(f"{processor[0]}, {len(CORES)} cores, OpenBLAS kernel {kernel}")
    for section in SECTIONS:
        if len(sys.argv) == 1 or section.__name__ in sys.argv:
            section()
