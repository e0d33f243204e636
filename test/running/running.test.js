const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const http = require('node:http');
const { cosineSearch } = require('../../out/examples/cookbook');
const { TOP, WIDTH, randomTable } = require('../../out/examples/search/table');
const { shareOf, upTo } = require('../support/depth');
const { fuzz } = require('./fuzz');
const { hasJit, until } = require('./support');

const MINUTE = 60_000;
const withJit = hasJit ? test : test.skip;

describe.each(['async', 'parallel', 'stopping'])('%s', (part) => {
  const scenarios = Object.entries(require(`./${part}`));
  for (const [name, run] of scenarios) test(name, () => run(), MINUTE);
  if (scenarios.length === 0) test.skip('needs machine code', () => {});
});

test.each([{ IMMINTRIN_COMPILE: 'off' }, { IMMINTRIN_TARGET: 'scalar' }])(
  'the function itself runs and its promise settles under %j',
  (env) => {
    const pattern = 'async gives|calls in flight fill|a method gets|parallel counts|kernels and';
    const { stdout, stderr } = spawnSync(process.execPath, [require.resolve('./main'), pattern], {
      env: { ...process.env, ...env },
      encoding: 'utf8',
    });
    expect([stdout.split('\n').at(-2), stderr]).toEqual(['5 passed', '']);
  },
);

withJit(
  'random programs agree between plain, async and parallel',
  async () => {
    const { length } = shareOf(upTo(2000), 200);
    const tally = await fuzz(0, length);
    expect(tally.async).toBeGreaterThan(0.7 * length);
    expect(tally.parallel).toBeGreaterThan(0.5 * length);
  },
  30 * MINUTE,
);

withJit(
  'the search service finds the nearest rows, and aborts a search whose client has left',
  async () => {
    const rows = randomTable(20_000);
    const program = require.resolve('../../out/examples/search/server');
    const server = spawn(process.execPath, [program, 'async', '0', '20000']);
    try {
      const url = String((await once(server.stdout, 'data'))[0]).trim();
      const query = rows.slice(777 * WIDTH, 778 * WIDTH);
      const body = JSON.stringify([...query]);
      const post = (text) => fetch(`${url}/search`, { method: 'POST', body: text });
      const [ids, distances] = [new Int32Array(TOP), new Float32Array(TOP)];
      cosineSearch(ids, distances, rows, query);
      expect(ids[0]).toBe(777);
      expect(JSON.parse(await (await post(body)).text())).toEqual(
        Array.from(ids, (id, at) => ({ id, distance: distances[at] })),
      );
      expect((await post('[1, 2]')).status).toBe(400);

      // A client may well leave too late, so they keep coming until one has not.
      const counts = async () => (await fetch(`${url}/health`)).json();
      while ((await counts()).aborted === 0) {
        let sent = 0;
        const clients = upTo(20).map(() =>
          http
            .request(`${url}/search`, { method: 'POST', agent: false })
            .on('error', () => {})
            .end(body, () => sent++),
        );
        await until(() => sent === clients.length);
        for (const client of clients) client.destroy();
      }
      expect((await post(body)).status).toBe(200);
    } finally {
      server.kill();
    }
  },
  MINUTE,
);
