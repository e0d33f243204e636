// The packed package in a route of Next.js, built and then served on the loopback interface.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { createServer } = require('node:net');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { APPLICATION, APPLICATION_OUTPUT, Consumer } = require('../support/consumer');

const NEXT = 'node_modules/next/dist/bin/next';
const LOOPBACK = '127.0.0.1';
const env = { NEXT_TELEMETRY_DISABLED: '1', NODE_ENV: 'production' };

// The last function has no `uses`, so its outer values have to be found in the bundler's output.
const ROUTE = `${APPLICATION.mjs.replace('console.log(', 'const report = (')}
  const total = compile((xs) => _mm512_reduce_add_ps(xs));
  export const dynamic = 'force-dynamic';
  export const GET = () => new Response(report + '\\n' + total(new Float32Array(16).fill(2)));`;
const EXPECTED = `${APPLICATION_OUTPUT}32`;

let user, elsewhere;
beforeAll(() => {
  [user, elsewhere] = [new Consumer(), new Consumer()];
  const tarball = user.pack([`${process.platform}-${process.arch}`]);
  user.run('npm', ['install', tarball, 'next@16.5.3', 'react@19.3.1', 'react-dom@19.3.1']);
  fs.mkdirSync(path.join(user.folder, 'app'));
  fs.writeFileSync(path.join(user.folder, 'app', 'route.js'), ROUTE);
});
afterAll(() => [user, elsewhere].forEach((consumer) => consumer.remove()));

function build(config, ...flags) {
  const text = `module.exports = ${JSON.stringify(config)};`;
  fs.writeFileSync(path.join(user.folder, 'next.config.js'), text);
  user.run('node', [NEXT, 'build', ...flags], { env });
}

async function freePort() {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return String(port);
}

/** What the route answers, and what the server printed meanwhile. */
async function serve(cwd, ...args) {
  const PORT = await freePort();
  const options = { cwd, env: { ...process.env, ...env, HOSTNAME: LOOPBACK, PORT } };
  const server = spawn(process.execPath, args, options);
  const closed = once(server, 'close');
  let log = '';
  let body;
  for (const stream of [server.stdout, server.stderr]) stream.on('data', (data) => (log += data));
  try {
    while (!log.includes('Ready') && server.exitCode === null) await sleep(100);
    body = await (await fetch(`http://${LOOPBACK}:${PORT}/`)).text();
  } finally {
    server.kill('SIGKILL');
    await closed;
  }
  return { body, log };
}

/** From a folder that cannot reach the project's node_modules. */
function serveStandalone() {
  const folder = fs.mkdtempSync(path.join(elsewhere.folder, 'standalone-'));
  const built = path.join(user.folder, '.next', 'standalone');
  fs.cpSync(built, folder, { recursive: true, verbatimSymlinks: true });
  return serve(folder, 'server.js');
}

test.each(['--turbopack', '--webpack'])('it needs no setting with %s', async (bundler) => {
  build({}, bundler);
  expect(await serve(user.folder, NEXT, 'start', '-H', LOOPBACK)).toMatchObject({ body: EXPECTED });
});

test('a standalone build names the setting that it needs, and runs with it', async () => {
  build({ output: 'standalone' });
  expect((await serveStandalone()).log).toContain("serverExternalPackages: ['immintrin']");
  build({ output: 'standalone', serverExternalPackages: ['immintrin'] });
  expect(await serveStandalone()).toMatchObject({ body: EXPECTED });
});
