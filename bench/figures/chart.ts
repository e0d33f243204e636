// The bar chart of docs/random-speed.md.
import { rounded } from './format';
import type { Table } from './results';

const [WIDTH, LEFT, TOP, ROW, SPAN] = [760, 170, 64, 22, 440];

const text = (x: number, y: number, content: string, attributes = ''): string =>
  `<text x="${x.toFixed(1)}" y="${y}"${attributes}>${content}</text>`;

/** SVG, from the suite `random`'s table of fills. */
export function chartOf(fills: Table): string {
  const [times, ratios] = [fills.column('ns'), fills.column('NumPy')];
  const [title, , numpy] = fills.heading;
  const scale = SPAN / Math.max(...ratios);
  const bottom = TOP + ROW * ratios.length;
  const bars = fills.names.flatMap((work, i) => {
    const [y, width] = [TOP + ROW * i, ratios[i] * scale];
    return [
      text(LEFT - 8, y + 15, work, ' text-anchor="end"'),
      `<rect x="${LEFT}" y="${y + 3}" width="${width.toFixed(1)}" height="16" fill="#2f6fb5"/>`,
      text(LEFT + width + 6, y + 15, `${rounded(ratios[i])}x (${rounded(times[i])} ns)`),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${bottom + 30}" font-family="sans-serif" font-size="12" fill="#1f2328">`,
    '<rect width="100%" height="100%" fill="#ffffff"/>',
    text(
      16,
      26,
      `Times as fast as the fastest engine of ${numpy}`,
      ' font-size="15" font-weight="bold"',
    ),
    text(
      16,
      45,
      `${title} on one thread with AVX-512, and the time for each value`,
      ' fill="#59636e"',
    ),
    ...bars,
    `<path d="M${(LEFT + scale).toFixed(1)} ${TOP}V${bottom + 4}" stroke="#d1242f" stroke-dasharray="3 2"/>`,
    text(LEFT + scale, bottom + 18, 'NumPy', ' text-anchor="middle" fill="#d1242f"'),
    '</svg>\n',
  ].join('\n');
}
