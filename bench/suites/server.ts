// examples/search under load on the loopback address. One more client asks for /health meanwhile, which
// shows whether the service still answers anything else.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import autocannon from 'autocannon';
import { cpu } from 'immintrin';
import { WIDTH } from '../../examples/search/table';
import { fractions } from '../data';
import { figure, printTable } from '../harness';

const SECONDS = 3;
const BODY = JSON.stringify(fractions(WIDTH));

async function load(
  url: string,
  connections: number,
  duration = SECONDS,
): Promise<autocannon.Result> {
  const result = await autocannon({
    url: `${url}/search`,
    method: 'POST',
    body: BODY,
    connections,
    duration,
  });
  if (result.errors + result.non2xx > 0) throw new Error('some searches have failed');
  return result;
}

async function measure(mode: string): Promise<string[]> {
  const program = require.resolve('../../examples/search/server');
  const server = spawn(process.execPath, [program, mode, '0'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const url = String((await once(server.stdout, 'data'))[0]).trim();
    await load(url, 4, 1);
    const alone = await load(url, 1);
    const [crowd, health] = await Promise.all([
      load(url, 8),
      autocannon({
        url: `${url}/health`,
        connections: 1,
        connectionRate: 100,
        duration: SECONDS,
        ignoreCoordinatedOmission: true,
      }),
    ]);
    const rate = crowd.requests.total / crowd.duration;
    return [mode, ...[alone.latency.p50, rate, health.latency.p99].map(figure)];
  } finally {
    server.kill();
  }
}

async function main(): Promise<void> {
  const rows = [
    [
      'Calls',
      'One client: median ms',
      'Eight: searches a second',
      "Eight: `/health`'s 99th percentile, ms",
    ],
  ];
  for (const mode of ['async', 'blocking', 'piscina']) rows.push(await measure(mode));
  printTable(rows);
}

if (cpu.target === 'scalar') console.log('Skipped: on this target a search would take minutes.');
else void main();
