// Makes this process compile for AArch64 and run the result under QEMU. Everything else, the compiler and
// the single calls that tests compare with, runs here at full speed.
const { execFileSync, spawn } = require('node:child_process');
const { closeSync, mkdtempSync, openSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { Channel, fromWords, toWords } = require('./channel');

class Remote {
  ids = new WeakMap();
  lastId = 0;
  dropped = [];
  registry = new FinalizationRegistry((id) => this.dropped.push(id));

  constructor(command, exchange) {
    const folder = mkdtempSync(join(tmpdir(), 'immintrin-'));
    const pipes = ['down', 'up'].map((name) => join(folder, name));
    execFileSync('mkfifo', pipes);
    // The shell opens the pipes too, so that an emulator which fails to start is seen to end.
    const script = 'exec "$@" 8<"$DOWN" 9>"$UP"';
    spawn('sh', ['-c', script, 'sh', ...command, join(__dirname, 'executor.js'), ...pipes], {
      env: { ...process.env, DOWN: pipes[0], UP: pipes[1] },
      stdio: 'inherit',
    }).unref();
    const output = openSync(pipes[0], 'w');
    this.channel = new Channel(openSync(pipes[1], 'r'), output);
    this.exchange = exchange;
    try {
      this.neon = this.channel.receive();
    } finally {
      rmSync(folder, { recursive: true });
    }
    process.on('exit', () => {
      try {
        this.send({}, []);
      } catch {
        closeSync(output);
      }
    });
  }

  idOf(object) {
    if (!this.ids.has(object)) {
      this.ids.set(object, ++this.lastId);
      this.registry.register(object, this.lastId);
    }
    return this.ids.get(object);
  }

  send(message, buffers) {
    const sizes = buffers.map((buffer) => [
      this.idOf(buffer),
      buffer.byteLength,
      buffer.resizable && buffer.maxByteLength,
    ]);
    const whole = { ...message, buffers: sizes, dropped: this.dropped.splice(0) };
    this.channel.send(whole, [this.exchange, ...buffers]);
  }

  /** Sends the buffers with the message, and takes them back with the reply. */
  ask(message, buffers) {
    this.send(message, buffers);
    const reply = this.channel.receive();
    for (const buffer of [this.exchange, ...buffers]) this.channel.read(buffer);
    return reply;
  }

  call(id, given) {
    const buffers = [];
    const describe = (view) => {
      if (Array.isArray(view)) return { rows: view.map(describe) };
      const { buffer, byteOffset, byteLength } = view;
      if (!buffers.includes(buffer)) buffers.push(buffer);
      return { buffer: buffers.indexOf(buffer), offset: byteOffset, bytes: byteLength };
    };
    const host = given.find((arg) => typeof arg === 'function');
    const args = given.flatMap((arg) => (arg === host ? 'host' : arg ? describe(arg) : []));
    const thrown = [];
    let reply = this.ask({ id, args }, buffers);
    while (reply.request) {
      let answer;
      try {
        const value = host(...fromWords(reply.request));
        answer = ArrayBuffer.isView(value)
          ? { view: describe(value) }
          : { number: value === null ? null : toWords([value]) };
      } catch (error) {
        answer = { threw: thrown.push(error) };
      }
      reply = this.ask(answer, buffers);
    }
    if (reply.error) throw thrown.length > 0 ? thrown[0] : new RangeError(reply.error);
    return reply.result;
  }

  load(entry, program, code, stackBytes) {
    const run = Object.assign((...args) => this.call(this.idOf(run), args), { address: 0n });
    const buffers = [Uint32Array.from(program).buffer, Uint8Array.from(code).buffer];
    this.ask({ id: this.idOf(run), entry, stackBytes }, buffers);
    return run;
  }
}

/** `command` starts Node for AArch64, on the addon in `folder`. The package must not have been loaded yet. */
function useRemote(command, folder) {
  // The model is the reference, as it is on an Arm machine.
  process.env.IMMINTRIN_TARGET = 'scalar';
  const { addon } = require('../../dist/addon');
  const { NEON_FEATURES } = require('../../dist/features');
  const { words } = require('../../dist/intrinsics/stage');
  const detected = require('../../dist/cpu');
  // Random fills are native, so they have to choose their target before the CPU changes.
  require('../../dist/random-core/stream');
  const remote = new Remote(['env', `IMMINTRIN_PREBUILD=${folder}`, ...command], words.buffer);
  const neon = NEON_FEATURES.filter((_, bit) => (remote.neon >> bit) & 1);
  detected.cpu = { ...detected.cpu, neon };
  const { loadKernel } = addon;
  addon.loadFunction = (description, code) => remote.load('loadFunction', description, code);
  addon.loadKernel = (program, code, exchange, stackBytes) =>
    code
      ? remote.load('loadKernel', program, code, stackBytes)
      : loadKernel(program, code, exchange);
}

module.exports = { useRemote };
