// From an outline's strokes to the sides that a user clicks, each with the condition that picks it.
import type { Point, Stroke } from "../api/types";
import { tidy } from "../format";

export interface Side {
  strokes: Stroke[];
  where: string;
}

interface Circle {
  centre: Point;
  radius: number;
}

const SHARPEST_ARC_TURN = Math.PI / 5;

function direction({ from, to }: Stroke): Point {
  return [to[0] - from[0], to[1] - from[1]];
}

function distance(a: Point, b: Point): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

function turn(first: Stroke, second: Stroke): number {
  const [[ax, ay], [bx, by]] = [direction(first), direction(second)];
  return Math.abs(Math.atan2(ax * by - ay * bx, ax * bx + ay * by));
}

/** Closed chains of strokes, each beginning at its sharpest corner. */
export function loopsOf(strokes: Stroke[]): Stroke[][] {
  const leaving = new Map<string, Stroke[]>();
  for (const stroke of strokes)
    leaving.set(String(stroke.from), [...(leaving.get(String(stroke.from)) ?? []), stroke]);
  const loops: Stroke[][] = [];
  for (const unused of leaving.values())
    while (unused.length > 0) {
      const loop = [unused.pop()!];
      for (let next; (next = leaving.get(String(loop.at(-1)!.to)))?.length;)
        loop.push(next.sort((a, b) => turn(loop.at(-1)!, b) - turn(loop.at(-1)!, a)).pop()!);
      const turns = loop.map((stroke, i) => turn(loop.at(i - 1)!, stroke));
      const corner = turns.reduce((best, angle, i) => (angle > turns[best] ? i : best), 0);
      loops.push([...loop.slice(corner), ...loop.slice(0, corner)]);
    }
  return loops;
}

function circleThrough(a: Point, b: Point, c: Point): Circle {
  const [bx, by, cx, cy] = [b[0] - a[0], b[1] - a[1], c[0] - a[0], c[1] - a[1]];
  const twice = 2 * (bx * cy - by * cx);
  const x = (cy * (bx * bx + by * by) - by * (cx * cx + cy * cy)) / twice;
  const y = (bx * (cx * cx + cy * cy) - cx * (bx * bx + by * by)) / twice;
  return { centre: [a[0] + x, a[1] + y], radius: Math.hypot(x, y) };
}

function linear(a: number, b: number): string {
  return `${tidy(a)}*x + ${tidy(b)}*y`.replace("+ -", "- ");
}

function offset(variable: string, value: number): string {
  return value === 0 ? variable : `${variable} - ${tidy(value)}`.replace("- -", "+ ");
}

function straightCondition(run: Stroke[], all: Stroke[], slack: number): string {
  const [p, q] = [run[0].from, run.at(-1)!.to].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const along = Math.abs(q[0] - p[0]) >= Math.abs(q[1] - p[1]) ? 0 : 1;
  const across = 1 - along;
  const [a, b] = [(p[1] - q[1]) / distance(p, q), (q[0] - p[0]) / distance(p, q)];
  const [low, high] = [p[along], q[along]].sort((s, t) => s - t);
  const line = run.every(({ from, to }) => from[across] === p[across] && to[across] === p[across])
    ? `${"xy"[across]} == ${p[across]}`
    : `abs(${offset(linear(a, b), a * p[0] + b * p[1])}) < ${slack}`;
  // The range is needed if the line runs along, or through, another part of the boundary.
  const bank = ([x, y]: Point): number =>
    Math.sign(Math.round((a * (x - p[0]) + b * (y - p[1])) / slack));
  const isMet = ({ from, to }: Stroke): boolean => bank(from) === -bank(to);
  const isBeyond = ({ from, to }: Stroke): boolean =>
    Math.abs(from[along] + to[along] - low - high) > high - low;
  return all.some((stroke) => isBeyond(stroke) && isMet(stroke))
    ? `${line} && ${tidy(low)} < ${"xy"[along]} < ${tidy(high)}`
    : line;
}

/** A ring that holds the chords' midpoints too; and, unless it closes, the arc's side of its chord. */
function arcCondition(run: Stroke[], slack: number): string {
  const [p, q] = [run[0].from, run.at(-1)!.to];
  const { centre, radius } = circleThrough(
    p,
    run[Math.floor(run.length / 3)].from,
    run[Math.floor((2 * run.length) / 3)].from,
  );
  const chord = Math.max(...run.map(({ from, to }) => distance(from, to)));
  const inner = Math.sqrt(radius ** 2 - chord ** 2 / 4);
  const rounded = (value: number): number => Math.round(value / slack) * slack;
  const [x, y] = centre.map(rounded);
  const ring = `${tidy(rounded(inner - 100 * slack))} < hypot(${offset("x", x)}, ${offset("y", y)}) < ${tidy(rounded(radius + 100 * slack))}`;
  if (distance(p, q) === 0) return ring;
  const sign = Math.sign(
    (p[1] - q[1]) * (run[0].to[0] - p[0]) + (q[0] - p[0]) * (run[0].to[1] - p[1]),
  );
  const [a, b] = [sign * (p[1] - q[1]), sign * (q[0] - p[0])];
  return `${ring} && ${linear(a, b)} > ${tidy(a * p[0] + b * p[1])}`;
}

/** The longest runs along one line or one circle. `size` is the domain's. */
export function sidesOf(loops: Stroke[][], size: number): Side[] {
  const slack = Number(`1e${Math.floor(Math.log10(size)) - 6}`);
  const all = loops.flat();
  const sides = new Map<string, Side>(); // the banks of a slit are one side
  for (const loop of loops)
    for (let first = 0; first < loop.length;) {
      const runEnd = (continues: (i: number) => boolean): number => {
        let end = first + 1;
        while (end < loop.length && continues(end)) end++;
        return end;
      };
      const straightEnd = runEnd((i) => turn(loop[first], loop[i]) < 1e-7);
      const arcEnd = runEnd((i) => {
        const middle = loop[(first + i) >> 1];
        const { centre, radius } = circleThrough(
          loop[first].from,
          middle.from === loop[first].from ? middle.to : middle.from,
          loop[i].from,
        );
        return (
          turn(loop[i - 1], loop[i]) < SHARPEST_ARC_TURN &&
          (i === first + 1 || Math.abs(distance(centre, loop[i].to) - radius) < slack)
        );
      });
      const isArc = straightEnd === first + 1 && arcEnd >= first + 3;
      const strokes = loop.slice(first, isArc ? arcEnd : straightEnd);
      const where = isArc ? arcCondition(strokes, slack) : straightCondition(strokes, all, slack);
      sides.set(where, { strokes, where });
      first += strokes.length;
    }
  return [...sides.values()];
}
