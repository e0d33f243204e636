const { once } = require('node:events');
const { Worker } = require('node:worker_threads');
const { Random } = require('immintrin/random');
const svrng = require('immintrin/svrng');

/** Runs `body(svrng, Random, post, data)` in a worker. */
function inWorker(body, data) {
  const load = (name) => `require(${JSON.stringify(require.resolve(`immintrin/${name}`))})`;
  const source = `const { parentPort, workerData } = require('node:worker_threads');
    (${body})(${load('svrng')}, ${load('random')}.Random, (x) => parentPort.postMessage(x), workerData)`;
  return new Worker(source, { eval: true, workerData: data });
}

test('each thread has its own status', async () => {
  svrng.svrng_generate_uint(null);
  const worker = inWorker((svrng, _, post) => {
    const before = svrng.svrng_get_status();
    svrng.svrng_new_uniform_distribution_int(1, 0);
    post([before, svrng.svrng_get_status()]);
  });
  expect([...(await once(worker, 'message'))[0]]).toEqual([0, svrng.SVRNG_STATUS_ERROR_BAD_PARAMS]);
  expect(svrng.svrng_get_status()).toBe(svrng.SVRNG_STATUS_ERROR_BAD_ENGINE);
});

test('a worker carries on from a posted state', async () => {
  const rng = new Random({ seed: 1 });
  rng.normal();
  const worker = inWorker(
    (_, Random, post, state) => post(Random.fromJSON(state).normal()),
    rng.toJSON(),
  );
  expect((await once(worker, 'message'))[0]).toBe(rng.normal());
});

test.each(['terminate', 'spin', 'exit', 'throw'])(
  'a worker can stop (%s) with engines and fills under way',
  async (ending) => {
    for (const delay of [0, 2, 9]) {
      const worker = inWorker(
        (svrng, Random, post, { ending, delay }) => {
          globalThis.engines = Array.from({ length: 50 }, (_, i) =>
            svrng.svrng_new_mt19937_engine(i),
          );
          const rng = new Random({ seed: 1, threads: 2 });
          const again = (out) => rng.fillAsync('beta', 0.5, 0.5, out).then(again);
          for (let i = 0; i < 6; i++) again(new Float64Array(i % 2 ? 100 : 600_000));
          post('started');
          setTimeout(() => {
            if (ending === 'exit') process.exit(3);
            if (ending === 'throw') throw new Error('on purpose');
            while (ending === 'spin') rng.normal(new Float64Array(600_000));
          }, delay);
        },
        { ending, delay },
      );
      const errors = [];
      worker.on('error', (error) => errors.push(error.message));
      if (ending === 'terminate' || ending === 'spin') {
        worker.once('message', () => setTimeout(() => worker.terminate(), 2 * delay));
      }
      const code = await new Promise((resolve) => worker.once('exit', resolve));
      expect([code, errors]).toEqual([
        ending === 'exit' ? 3 : 1,
        ending === 'throw' ? ['on purpose'] : [],
      ]);
    }
  },
);
