// Draws docs/random-speed.svg from the benchmark's table of fills:
//   npm run -s bench -- random --target avx512 | node out/bench/rng/chart.js > docs/random-speed.svg
import { readFileSync } from 'node:fs';

const [WIDTH, LEFT, TOP, ROW, SPAN] = [760, 170, 64, 22, 440];

const lines = readFileSync(0, 'utf8').split('\n');
const start = lines.findIndex((line) => line.startsWith('| Fills of'));
if (start < 0) throw new Error('expected the output of `npm run bench -- random`');
const [heading, , ...rows] = lines
  .slice(start, lines.indexOf('', start))
  .map((line) => line.split('|').map((cell) => cell.trim()));

const bars = rows.map(([, work, ours, numpy]) => ({ work, ours, ratio: parseFloat(numpy) }));
if (bars.some(({ ratio }) => Number.isNaN(ratio))) throw new Error('NumPy is absent');
const scale = SPAN / Math.max(...bars.map(({ ratio }) => ratio));
const bottom = TOP + ROW * bars.length;
const target = /^## random on (\w+)/m.exec(lines.join('\n'))?.[1] ?? '';

const text = (x: number, y: number, content: string, attributes = ''): string =>
  `<text x="${x.toFixed(1)}" y="${y}"${attributes}>${content}</text>`;

console.log(
  [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${bottom + 30}" font-family="sans-serif" font-size="12" fill="#1f2328">`,
    '<rect width="100%" height="100%" fill="#ffffff"/>',
    text(
      16,
      26,
      `Times as fast as the fastest engine of ${heading[3]}`,
      ' font-size="15" font-weight="bold"',
    ),
    text(16, 45, `${heading[1]} on one thread, ${target}, ${lines[0]}`, ' fill="#59636e"'),
    ...bars.flatMap(({ work, ours, ratio }, i) => [
      text(LEFT - 8, TOP + ROW * i + 15, work, ' text-anchor="end"'),
      `<rect x="${LEFT}" y="${TOP + ROW * i + 3}" width="${(ratio * scale).toFixed(1)}" height="16" fill="#2f6fb5"/>`,
      text(LEFT + ratio * scale + 6, TOP + ROW * i + 15, `${ratio}x (${ours} ns)`),
    ]),
    `<path d="M${(LEFT + scale).toFixed(1)} ${TOP}V${bottom + 4}" stroke="#d1242f" stroke-dasharray="3 2"/>`,
    text(LEFT + scale, bottom + 18, 'NumPy', ' text-anchor="middle" fill="#d1242f"'),
    '</svg>',
  ].join('\n'),
);
