// Draws a field on a 2D canvas. The map, the 3D view's skin and the thumbnails all come from here.
import { isByCell, type Box, type Field } from "../api/field";
import type { Scale } from "./scale";

/** A pixel is ((x − left)·zoom, (top − y)·zoom). */
export interface View {
  left: number;
  top: number;
  zoom: number;
}

export interface Look {
  scale: Scale;
  contours: boolean;
  mesh: boolean;
}

export function viewOf(box: Box, width: number, height: number, margin: number): View {
  const zoom = Math.min(
    (width - 2 * margin) / (box.x1 - box.x0),
    (height - 2 * margin) / (box.y1 - box.y0),
  );
  return {
    left: (box.x0 + box.x1 - width / zoom) / 2,
    top: (box.y0 + box.y1 + height / zoom) / 2,
    zoom,
  };
}

function fillTriangles(
  image: ImageData,
  field: Field,
  px: Float64Array,
  py: Float64Array,
  look: Look,
  gain: number,
): void {
  const { data, width, height } = image;
  const { values, byCell, low, high, step, changesSign, palette } = look.scale;
  const corners = field.triangles;
  const shades = 256 / (high - low);
  for (let i = 0; i < corners.length; i += 3) {
    let a = corners[i],
      b = corners[i + 1],
      c = corners[i + 2]; // then from top to bottom
    if (py[a] > py[b]) [a, b] = [b, a];
    if (py[b] > py[c]) [b, c] = [c, b];
    if (py[a] > py[b]) [a, b] = [b, a];
    const firstRow = Math.max(0, Math.ceil(py[a] - 0.5));
    const endRow = Math.min(height, Math.ceil(py[c] - 0.5));
    if (firstRow >= endRow) continue;

    // The value is at + slopeX·(x − x_a) + slopeY·(y − y_a).
    const bx = px[b] - px[a],
      by = py[b] - py[a],
      cx = px[c] - px[a],
      cy = py[c] - py[a];
    const factor = byCell ? 0 : gain / (bx * cy - cx * by);
    const at = byCell ? values[field.cellOf(i / 3)] : gain * values[a];
    const slopeX = byCell
      ? 0
      : factor * ((values[b] - values[a]) * cy - (values[c] - values[a]) * by);
    const slopeY = byCell
      ? 0
      : factor * ((values[c] - values[a]) * bx - (values[b] - values[a]) * cx);
    const gap = step / Math.hypot(slopeX, slopeY); // between contours, in pixels
    const lined = look.contours && gap > 3 && gap < 1e6;

    for (let row = firstRow; row < endRow; row++) {
      const dy = row + 0.5 - py[a];
      const long = px[a] + (cx * dy) / cy;
      const short =
        dy < by
          ? px[a] + (bx * dy) / by
          : px[b] + ((px[c] - px[b]) * (row + 0.5 - py[b])) / (py[c] - py[b]);
      const end = Math.min(width, Math.ceil(Math.max(long, short) - 0.5));
      for (
        let column = Math.max(0, Math.ceil(Math.min(long, short) - 0.5));
        column < end;
        column++
      ) {
        const value = at + slopeX * (column + 0.5 - px[a]) + slopeY * dy;
        const shade = 3 * Math.max(0, Math.min(255, Math.floor((value - low) * shades)));
        const level = lined ? Math.round(value / step) : 0;
        const ink =
          lined && (level !== 0 || changesSign)
            ? Math.max(0, 1 - Math.abs(value / step - level) * gap)
            : 0;
        const light = 1 - (level === 0 ? 0.85 : 0.45) * ink;
        const pixel = 4 * (row * width + column);
        data[pixel] = light * palette[shade];
        data[pixel + 1] = light * palette[shade + 1];
        data[pixel + 2] = light * palette[shade + 2];
        data[pixel + 3] = 255;
      }
    }
  }
}

// In short paths, which browsers stroke far faster than one long one.
function strokeEdges(
  pen: CanvasRenderingContext2D,
  ends: Int32Array,
  px: Float64Array,
  py: Float64Array,
): void {
  for (let first = 0; first < ends.length; first += 1000) {
    pen.beginPath();
    for (let i = first; i < Math.min(first + 1000, ends.length); i += 2) {
      pen.moveTo(px[ends[i]], py[ends[i]]);
      pen.lineTo(px[ends[i + 1]], py[ends[i + 1]]);
    }
    pen.stroke();
  }
}

/** `gain` multiplies the values, for a swinging mode. */
export function paint(
  canvas: HTMLCanvasElement,
  field: Field,
  view: View,
  look: Look,
  gain = 1,
): void {
  const pen = canvas.getContext("2d", { willReadFrequently: true })!;
  const image = pen.createImageData(canvas.width, canvas.height);
  const px = field.x.map((x) => (x - view.left) * view.zoom);
  const py = field.y.map((y) => (view.top - y) * view.zoom);
  fillTriangles(image, field, px, py, look, gain);
  pen.putImageData(image, 0, 0);
  if (look.mesh) {
    const { x0, y0, x1, y1 } = field.box;
    const spacing = view.zoom * Math.sqrt(((x1 - x0) * (y1 - y0)) / field.edges.length);
    pen.lineWidth = 1;
    pen.strokeStyle = `rgb(${look.scale.signed ? "0 0 0" : "255 255 255"} / ${Math.min(look.scale.signed ? 0.3 : 0.5, spacing / 7)})`;
    strokeEdges(pen, field.edges, px, py);
  }
  pen.lineWidth = Math.max(1.5, canvas.width / 400);
  pen.lineCap = "round";
  pen.strokeStyle = "#9aa3b2";
  const rim = new Int32Array(2 * field.rim.length).map(
    (_, i) => field.edges[2 * field.rim[i >> 1] + (i & 1)],
  );
  strokeEdges(pen, rim, px, py);
}

/** A quantity at a point, linear between the field's samples; undefined off the plate. */
export function valueAt(field: Field, name: string, atX: number, atY: number): number | undefined {
  const { x, y, triangles } = field;
  const values = field.quantities.get(name)!;
  const side = (p: number, q: number): number =>
    (x[p] - atX) * (y[q] - atY) - (x[q] - atX) * (y[p] - atY);
  for (let i = 0; i < triangles.length; i += 3) {
    const a = triangles[i],
      b = triangles[i + 1],
      c = triangles[i + 2];
    const wa = side(b, c),
      wb = side(c, a),
      wc = side(a, b);
    if (Math.min(wa, wb, wc) < 0 && Math.max(wa, wb, wc) > 0) continue;
    if (wa + wb + wc === 0) continue;
    if (isByCell(name)) return values[field.cellOf(i / 3)];
    return (wa * values[a] + wb * values[b] + wc * values[c]) / (wa + wb + wc);
  }
  return undefined;
}
