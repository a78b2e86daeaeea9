"""Log–log plots as SVG."""

import math

Curves = dict[str, list[tuple[float, float]]]

# Paul Tol's muted scheme, which suits colour-blind readers.
COLOURS = [
    "#332288",
    "#88CCEE",
    "#44AA99",
    "#117733",
    "#999933",
    "#DDCC77",
    "#CC6677",
    "#882255",
    "#AA4499",
]
WIDTH, HEIGHT, LEFT, TOP = 340, 340, 60, 30


def text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{words}</text>'


def panel(title: str, curves: Curves, x_label: str) -> list[str]:
    logs = [
        [math.log10(point[axis]) for points in curves.values() for point in points]
        for axis in (0, 1)
    ]
    (x0, x1), (y0, y1) = ((math.floor(min(values)), math.ceil(max(values))) for values in logs)

    def place(x: float, y: float) -> tuple[float, float]:
        return WIDTH * (x - x0) / (x1 - x0), HEIGHT * (y1 - y) / (y1 - y0)

    parts = [text(WIDTH / 2, -12, title), text(WIDTH / 2, HEIGHT + 36, x_label)]
    for decade in range(x0, x1 + 1):
        x = place(decade, y0)[0]
        parts += [
            f'<path d="M{x:.0f} 0v{HEIGHT}" stroke="#ddd"/>',
            text(x, HEIGHT + 16, f"{10.0**decade:g}"),
        ]
    for decade in range(y0, y1 + 1):
        y = place(x0, decade)[1]
        parts += [
            f'<path d="M0 {y:.0f}h{WIDTH}" stroke="#ddd"/>',
            text(-6, y + 4, f"1e{decade}", "end"),
        ]
    for colour, points in zip(COLOURS, curves.values(), strict=False):
        path = " ".join(
            "{:.0f},{:.0f}".format(*place(math.log10(x), math.log10(y))) for x, y in points
        )
        parts.append(
            f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2.5"/>'
        )
    return parts


def log_log_panels(panels: dict[str, Curves], x_label: str, y_label: str) -> str:
    """Side by side, with one legend: each panel has the same curves."""
    right = len(panels) * (WIDTH + LEFT) + 20
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {right + 190} {HEIGHT + 80}"'
        ' font-family="sans-serif" font-size="12">',
        '<rect width="100%" height="100%" fill="white"/>',
        f'<g transform="translate(14 {TOP + HEIGHT // 2}) rotate(-90)">{text(0, 0, y_label)}</g>',
    ]
    for i, (title, curves) in enumerate(panels.items()):
        parts += [
            f'<g transform="translate({LEFT + i * (WIDTH + LEFT)} {TOP})">',
            *panel(title, curves, x_label),
            "</g>",
        ]
    for i, name in enumerate(next(iter(panels.values()))):
        y = TOP + 10 + 20 * i
        parts.append(f'<path d="M{right} {y}h20" stroke="{COLOURS[i]}" stroke-width="2.5"/>')
        parts.append(text(right + 26, y + 4, name, "start"))
    return "\n".join([*parts, "</svg>\n"])
