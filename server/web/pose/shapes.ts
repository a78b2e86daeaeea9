// The domains that can be picked, and those of them that a hole or a slit can be drawn into.
import type { Point, Polygon, Spec } from "../api/types";

function points(...xy: number[]): Point[] {
  return xy.flatMap((x, i) => (i % 2 ? [] : [[x, xy[i + 1]] as Point]));
}

function rectangle([x0, y0, x1, y1]: number[]): Polygon {
  return { polygon: points(x0, y0, x1, y0, x1, y1, x0, y1) };
}

interface Shape {
  title: string;
  /** For a kind of domain: one to begin with. */
  start?: Spec["domain"];
  /** For a named domain. */
  polygon?: Polygon;
  coordinates?: string[];
}

export const SHAPES: Record<string, Shape> = {
  "unit-square": { title: "Unit square", polygon: rectangle([0, 0, 1, 1]) },
  rectangle: {
    title: "Rectangle",
    start: { rectangle: [0, 0, 2, 1] },
    coordinates: ["x₀", "y₀", "x₁", "y₁"],
  },
  "unit-disk": { title: "Unit disk" },
  disk: {
    title: "Disk",
    start: { disk: [0, 0, 1] },
    coordinates: ["Centre x", "Centre y", "Radius"],
  },
  "l-shape": {
    title: "L-shape",
    polygon: { polygon: points(-1, -1, 1, -1, 1, 0, 0, 0, 0, 1, -1, 1) },
  },
  cusp: { title: "Cusp", polygon: { polygon: points(-1, -1, 1, -1, 0, 0, 1, 0, 1, 1, -1, 1) } },
  "dumbbell-slit": {
    title: "Dumbbell with a slit",
    polygon: {
      polygon: points(-1, -1, 5, -1, 5, 1, 3, 1, 3, -0.75, 1, -0.75, 1, 1, -1, 1),
      slits: [points(-1, 0, 0, 0)],
    },
  },
  "four-slit": {
    title: "Square with four slits",
    polygon: {
      ...rectangle([-1, -1, 1, 1]),
      slits: points(1, 0, 0, 1, -1, 0, 0, -1).map(([x, y]) => points(x, y, x / 2, y / 2)),
    },
  },
  polygon: { title: "Polygon", start: { polygon: points(0, 0, 1, 0, 1, 0.6, 0.5, 1, 0, 0.6) } },
  "unit-cube": { title: "Unit cube" },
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
  if (domain.rectangle) return rectangle(domain.rectangle as number[]);
  return domain.polygon ? (domain as Polygon) : undefined;
}
