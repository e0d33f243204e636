// `node out/examples/search/server.js [async|blocking|piscina] [port] [rows]`: a search service on the
// loopback address. `POST /search` takes a JSON list of 384 numbers, and `GET /health` counts the searches.
// The two modes after the first are there for comparison.
import { createServer } from 'node:http';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { availableParallelism } from 'node:os';
import { json } from 'node:stream/consumers';
import { Piscina } from 'piscina';
import { ROWS, WIDTH, randomTable, search } from './table';
import type { Found, Task } from './table';

type Searcher = (task: Task, signal: AbortSignal) => Found | Promise<Found>;

const LARGEST_BODY = 32 * WIDTH;

const MODES: Readonly<Record<string, (() => Searcher) | undefined>> = {
  async:
    () =>
    ({ rows, query }, signal) =>
      search.with({ signal }).async(rows, query),
  blocking:
    () =>
    ({ rows, query }) =>
      search(rows, query),
  piscina: () => {
    const threads = availableParallelism();
    const pool = new Piscina<Task, Found>({
      filename: require.resolve('./table'),
      name: 'searchAlone',
      minThreads: threads,
      maxThreads: threads,
    });
    return (task, signal) => pool.run(task, { signal });
  },
};

async function queryOf(request: IncomingMessage): Promise<Float32Array | undefined> {
  if (!(Number(request.headers['content-length']) <= LARGEST_BODY)) return undefined;
  const body = await json(request).catch(() => undefined);
  const isQuery = Array.isArray(body) && body.length === WIDTH && body.every(Number.isFinite);
  return isQuery ? Float32Array.from(body as number[]) : undefined;
}

function serve(searcher: Searcher, rows: Float32Array, port: number): void {
  const counts = { started: 0, answered: 0, aborted: 0 };

  async function answer(request: IncomingMessage, signal: AbortSignal): Promise<[number, unknown]> {
    const route = `${String(request.method)} ${String(request.url)}`;
    if (route === 'GET /health') return [200, counts];
    if (route !== 'POST /search') return [404, { error: 'no such route' }];
    const query = await queryOf(request);
    if (query === undefined) return [400, { error: `the body must be a list of ${WIDTH} numbers` }];
    counts.started++;
    const { ids, distances } = await searcher({ rows, query }, signal);
    counts.answered++;
    return [200, Array.from(ids, (id, at) => ({ id, distance: distances[at] }))];
  }

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const client = new AbortController();
    response.on('close', () => {
      if (!response.writableEnded) client.abort();
    });
    const [status, body] = await answer(request, client.signal).catch((error: unknown) => {
      if (client.signal.aborted) counts.aborted++;
      else console.error(error);
      return [500, { error: 'the search has failed' }] as const;
    });
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  }

  const server = createServer((request, response) => void handle(request, response));
  server.listen(port, '127.0.0.1', () => {
    console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  });
}

const [mode = 'async', port = '3000', count = String(ROWS)] = process.argv.slice(2);
const makeSearcher = Object.hasOwn(MODES, mode) ? MODES[mode] : undefined;
if (makeSearcher && /^\d+$/.test(port) && /^\d+$/.test(count)) {
  const rows = randomTable(Number(count));
  search.prepare(rows, new Float32Array(WIDTH));
  serve(makeSearcher(), rows, Number(port));
} else {
  console.error('Usage: server.js [async|blocking|piscina] [port] [rows]');
  process.exitCode = 1;
}
