// The domains that can be picked, and those of them that a hole or a slit can be drawn into.
import type { Domain, Point, Polygon, Spec } from "../api/types";

function points(...xy: number[]): Point[] {
  return xy.flatMap((x, i) => (i % 2 ? [] : [[x, xy[i + 1]] as Point]));
}

export function polygonOf([first, second, third, ...rest]: Point[]): Polygon {
  return { polygon: [first, second, third, ...rest] };
}

function slit(x0: number, y0: number, x1: number, y1: number): [Point, Point] {
  return [
    [x0, y0],
    [x1, y1],
  ];
}

function rectangle([x0, y0, x1, y1]: number[]): Polygon {
  return polygonOf(points(x0, y0, x1, y0, x1, y1, x0, y1));
}

interface Shape {
  title: string;
  /** The named domain, or one of this kind to begin with. */
  start: Domain;
  /** For a named domain. */
  polygon?: Polygon;
  coordinates?: string[];
}

export const SHAPES: Record<string, Shape> = {
  "unit-square": { title: "Unit square", start: "unit-square", polygon: rectangle([0, 0, 1, 1]) },
  rectangle: {
    title: "Rectangle",
    start: { rectangle: [0, 0, 2, 1] },
    coordinates: ["x₀", "y₀", "x₁", "y₁"],
  },
  "unit-disk": { title: "Unit disk", start: "unit-disk" },
  disk: {
    title: "Disk",
    start: { disk: [0, 0, 1] },
    coordinates: ["Centre x", "Centre y", "Radius"],
  },
  "l-shape": {
    title: "L-shape",
    start: "l-shape",
    polygon: polygonOf(points(-1, -1, 1, -1, 1, 0, 0, 0, 0, 1, -1, 1)),
  },
  cusp: {
    title: "Cusp",
    start: "cusp",
    polygon: polygonOf(points(-1, -1, 1, -1, 0, 0, 1, 0, 1, 1, -1, 1)),
  },
  "dumbbell-slit": {
    title: "Dumbbell with a slit",
    start: "dumbbell-slit",
    polygon: {
      ...polygonOf(points(-1, -1, 5, -1, 5, 1, 3, 1, 3, -0.75, 1, -0.75, 1, 1, -1, 1)),
      slits: [slit(-1, 0, 0, 0)],
    },
  },
  "four-slit": {
    title: "Square with four slits",
    start: "four-slit",
    polygon: {
      ...rectangle([-1, -1, 1, 1]),
      slits: points(1, 0, 0, 1, -1, 0, 0, -1).map(([x, y]) => slit(x, y, x / 2, y / 2)),
    },
  },
  polygon: { title: "Polygon", start: polygonOf(points(0, 0, 1, 0, 1, 0.6, 0.5, 1, 0, 0.6)) },
  "unit-cube": { title: "Unit cube", start: "unit-cube" },
  box: {
    title: "Box",
    start: { box: [0, 0, 0, 2, 1, 1] },
    coordinates: ["x₀", "y₀", "z₀", "x₁", "y₁", "z₁"],
  },
};

export function isSolid(kind: string): boolean {
  return kind === "unit-cube" || kind === "box";
}

export function isMeshed(kind: string): boolean {
  return kind === "vertices" || kind.startsWith("gmsh");
}

export function shapeTitle(kind: string): string {
  if (!kind) return "Image";
  return SHAPES[kind]?.title ?? (kind === "vertices" ? "Given triangles" : "Gmsh mesh");
}

export function asPolygon(domain: Spec["domain"]): Polygon | undefined {
  if (typeof domain !== "object") return SHAPES[domain ?? ""]?.polygon;
  if ("rectangle" in domain) return rectangle(domain.rectangle);
  return "polygon" in domain ? domain : undefined;
}
