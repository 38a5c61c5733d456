"""Draws whole-process times as an SVG bar chart, with a panel and a linear scale for each workload."""

from html import escape

from report import figure

PANEL_WIDTH, LABEL_WIDTH, BAR_WIDTH, ROW_HEIGHT, MARGIN, COLUMNS = (
    420,
    116,
    190,
    22,
    18,
    2,
)
STYLE = """text { font: 13px system-ui, sans-serif; fill: #1f2328 } .title { font-weight: 600 } .name { text-anchor: end }
rect { fill: #afb8c1 } .pie { fill: #c2410c } .page { fill: #fff }"""


def panel(title: str, seconds: dict[str, float], left: int, top: int) -> str:
    parts = [f'<text class="title" x="{left}" y="{top + 14}">{escape(title)}</text>']
    for row, (name, value) in enumerate(
        sorted(seconds.items(), key=lambda bar: bar[1]), 1
    ):
        x, y = left + LABEL_WIDTH, top + row * ROW_HEIGHT
        width = max(1.0, BAR_WIDTH * value / max(seconds.values()))
        ratio = "" if name == "pie" else f" ({value / seconds['pie']:.1f}×)"
        parts += [
            f'<text class="name" x="{x - 8}" y="{y + 13}">{escape(name)}</text>',
            f'<rect class="{"pie" if name == "pie" else "peer"}" x="{x}" y="{y}" width="{width:.1f}" height="16"/>',
            f'<text x="{x + width + 6:.1f}" y="{y + 13}">{figure(value)} s{ratio}</text>',
        ]
    return "\n".join(parts)


def chart(bars: dict[str, dict[str, float]]) -> str:
    panels, parts, top = list(bars.items()), [], MARGIN
    for start in range(0, len(panels), COLUMNS):
        row = panels[start : start + COLUMNS]
        parts += [
            panel(*each, MARGIN + column * PANEL_WIDTH, top)
            for column, each in enumerate(row)
        ]
        top += (max(len(seconds) for _, seconds in row) + 1) * ROW_HEIGHT + MARGIN
    width, height = COLUMNS * PANEL_WIDTH + 2 * MARGIN, top + ROW_HEIGHT
    caption = (
        "Seconds to load and close the data, as a whole process. Shorter is better."
    )
    return f"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" role="img">
<title>{caption}</title>
<style>{STYLE}</style>
<rect class="page" width="{width}" height="{height}" rx="6"/>
{chr(10).join(parts)}
<text x="{MARGIN}" y="{top + 6}">{caption}</text>
</svg>
"""
