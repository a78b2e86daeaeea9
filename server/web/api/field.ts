// A field in the format bin.
import { call } from "./client";
import type { Solved } from "./types";

export interface Box {
  x0: number;
  y0: number;
  x1: number;
  y1: number;
}

export interface Field {
  x: Float64Array;
  y: Float64Array;
  box: Box;
  /** At the points; but see isByCell. */
  quantities: Map<string, Float64Array>;
  triangles: Int32Array;
  cellOf: (triangle: number) => number;
  edges: Int32Array;
  rim: Int32Array;
  /** In a box, in place of the triangles. */
  solid?: { z: Float64Array; tetrahedra: Int32Array };
}

export function isByCell(name: string): boolean {
  return name === "indicator" || name === "degree";
}

interface Header {
  cells: number;
  arrays: { name: string; type: string; count: number; base: number; scale: number }[];
}

export function extent(values: Iterable<number>): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

export function boxAround(x: Iterable<number>, y: Iterable<number>): Box {
  const [[x0, x1], [y0, y1]] = [extent(x), extent(y)];
  return { x0, y0, x1, y1 };
}

function decode(bytes: ArrayBuffer): Field {
  let offset = new Uint8Array(bytes).indexOf(10) + 1;
  const header = JSON.parse(new TextDecoder().decode(bytes.slice(0, offset))) as Header;
  const numbers = new Map<string, Float64Array>();
  const indices = new Map<string, Int32Array>();
  for (const { name, type, count, base, scale } of header.arrays) {
    if (type === "int32") indices.set(name, new Int32Array(bytes, offset, count));
    else
      numbers.set(
        name,
        new Float64Array(new Float32Array(bytes, offset, count)).map((v) => base + scale * v),
      );
    offset += 4 * count;
  }
  const [x, y, z] = ["x", "y", "z"].map((name) => numbers.get(name)!);
  const [triangles, tetrahedra, edges, rim] = ["triangles", "tetrahedra", "edges", "rim"].map(
    (name) => indices.get(name) ?? new Int32Array(),
  );
  const piecesPerCell = (triangles.length / 3 + tetrahedra.length / 4) / header.cells;
  return {
    x,
    y,
    box: boxAround(x, y),
    quantities: new Map([...numbers].filter(([name]) => !["x", "y", "z"].includes(name))),
    triangles,
    cellOf: (piece) => Math.floor(piece / piecesPerCell),
    edges,
    rim,
    solid: z && { z, tetrahedra },
  };
}

/** With about `pieces` triangles, unless the mesh has more cells. `choice` is as "mode=1". */
export async function loadField(
  job: Solved,
  choice: string,
  pieces: number,
  signal: AbortSignal,
): Promise<Field> {
  const dimension = job.result.max.at.length;
  const parts = Math.floor((pieces / job.result.cells) ** (1 / dimension));
  const subdivide = Math.max(1, Math.min(parts, dimension === 3 ? 4 : 12));
  const reply = await call(`jobs/${job.id}/field?format=bin&subdivide=${subdivide}&${choice}`, {
    signal,
  });
  return decode(await reply.arrayBuffer());
}

export async function loadPreview(id: string, signal: AbortSignal): Promise<Field | undefined> {
  const reply = await call(`jobs/${id}/preview`, { signal });
  return reply.status === 200 ? decode(await reply.arrayBuffer()) : undefined;
}
