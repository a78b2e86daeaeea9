import { extent, type Field } from "../api/field";

/** The height at a fraction of a box. */
export function heightAt(field: Field, fraction: number): number {
  const [low, high] = extent(field.solid!.z);
  return low + fraction * (high - low);
}

/** A box's field on the plane at a height, as a plane field without a mesh. */
export function slice(field: Field, height: number): Field {
  const { z, tetrahedra } = field.solid!;
  const sources = [field.x, field.y, field.quantities.get("u")!];
  const columns: number[][] = [[], [], []];
  const triangles: number[] = [];
  const cells: number[] = [];
  for (let i = 0; i < tetrahedra.length; i += 4) {
    const corners = [...tetrahedra.subarray(i, i + 4)];
    const first = columns[0].length;
    for (const below of corners.filter((p) => z[p] < height))
      for (const above of corners.filter((p) => z[p] >= height)) {
        const t = (height - z[below]) / (z[above] - z[below]);
        sources.forEach((source, k) =>
          columns[k].push(source[below] + t * (source[above] - source[below])),
        );
      }
    // Three cut edges make a triangle, and four, in this order, a strip of two.
    for (let p = first; p + 2 < columns[0].length; p++) {
      triangles.push(p, p + 1, p + 2);
      cells.push(field.cellOf(i / 4));
    }
  }
  const [x, y, u] = columns.map((column) => Float64Array.from(column));
  const quantities = new Map(field.quantities).set("u", u);
  return {
    ...field,
    x,
    y,
    quantities,
    triangles: Int32Array.from(triangles),
    cellOf: (t) => cells[t],
    solid: undefined,
  };
}
