// The command as users run it: a default `check`, and `verify` on a corpus and on one ten times as
// large, beside a loop that only reads the same lines and parses their JSON.
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { cpu } from 'immintrin';
import type { Report } from 'immintrin/verify';
import { figure, printTable, speedup } from '../harness';

const root = dirname(require.resolve('immintrin/package.json'));
const COMMAND = JSON.stringify(join(root, 'dist', 'cli', 'main.js'));
const PEAK = `process.on('exit', () => console.error(process.resourceUsage().maxRSS));`;
const PARSE_ONLY = `require('readline')
  .createInterface({ input: require('fs').createReadStream(process.argv[1]) })
  .on('line', JSON.parse);`;

interface Run {
  readonly seconds: number;
  readonly megabytes: number;
  readonly output: string;
}

function runScript(script: string, args: readonly string[]): Run {
  const start = performance.now();
  const child = spawnSync(process.execPath, ['-e', PEAK + script, ...args], { encoding: 'utf8' });
  if (child.status !== 0) throw new Error(child.stderr);
  const seconds = (performance.now() - start) / 1000;
  return { seconds, megabytes: Number(child.stderr) / 1024, output: child.stdout };
}

function row(title: string, args: readonly string[], peer?: Run): string[] {
  const { seconds, megabytes, output } = runScript(`require(${COMMAND});`, [...args, '--json']);
  const { passed } = JSON.parse(output) as Report;
  const figures = [seconds, passed / seconds, megabytes].map(figure);
  return [title, String(passed), ...figures, peer ? speedup(seconds, peer.seconds) : ''];
}

const folder = mkdtempSync(join(tmpdir(), 'immintrin-'));
try {
  const recording = readFileSync(join(root, 'test', 'fixtures', 'hardware-v1.jsonl'));
  const backend = cpu.target === 'avx512' ? [] : ['--model'];
  const rows = [['Run', 'Cases', 'Seconds', 'Cases a second', 'Peak MiB', 'To parsing alone']];
  if (cpu.target !== 'scalar') rows.push(row('check', ['check']));
  for (const copies of [10, 100]) {
    const file = join(folder, `${copies}.jsonl`);
    for (let copy = 0; copy < copies; copy++) appendFileSync(file, recording);
    const title = ['verify', ...backend].join(' ');
    rows.push(row(title, ['verify', file, ...backend], runScript(PARSE_ONLY, [file])));
  }
  printTable(rows);
} finally {
  rmSync(folder, { recursive: true });
}
