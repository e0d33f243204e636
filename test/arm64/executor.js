// The emulated half of remote.js: loads machine code with the real addon, and runs it on copies of the
// caller's memory. `node executor.js INPUT OUTPUT`
const { openSync } = require('node:fs');
const { addon } = require('../../dist/addon');
const { Channel, fromWords, toWords } = require('./channel');

const PAGE = 65536;
const POLL = -2;
const channel = new Channel(openSync(process.argv[2], 'r'), openSync(process.argv[3], 'w'));
const exchange = new Int32Array(new SharedArrayBuffer(addon.frameBytes));
const [loaded, mirrors] = [new Map(), new Map()];

/** A buffer keeps its address, also as it grows, since machine code holds that. A guarded page is one here too. */
function mirrorOf([id, bytes, maxByteLength]) {
  if (maxByteLength) {
    if (!mirrors.has(id)) mirrors.set(id, new ArrayBuffer(0, { maxByteLength }));
    mirrors.get(id).resize(bytes);
  } else if (mirrors.get(id)?.byteLength !== bytes) {
    const guarded = bytes === PAGE && new WebAssembly.Memory({ initial: 1, maximum: 1 });
    mirrors.set(id, guarded ? guarded.buffer : new ArrayBuffer(bytes));
  }
  return mirrors.get(id);
}

/** The caller's next message, with its buffers filled. */
function receive() {
  const message = channel.receive();
  for (const id of message.dropped) mirrors.delete(id) || loaded.delete(id);
  message.buffers = [exchange.buffer, ...message.buffers.map(mirrorOf)];
  for (const buffer of message.buffers) channel.read(buffer);
  return message;
}

const viewOf = (buffers, view) =>
  view.rows
    ? view.rows.map((row) => viewOf(buffers, row))
    : new Uint8Array(buffers[view.buffer + 1], view.offset, view.bytes);

function load({ id, entry, stackBytes, buffers: [, program, code] }) {
  const args = [new Uint32Array(program), new Uint8Array(code), exchange, stackBytes];
  loaded.set(id, addon[entry](...args));
  return {};
}

function call(message) {
  const host = (task, ...rest) => {
    if (task === POLL) return 0;
    channel.send({ request: toWords([task, ...rest]) }, message.buffers);
    const answer = serve();
    message.buffers = answer.buffers;
    if (answer.threw) throw new Error('the host has thrown');
    return answer.view
      ? viewOf(answer.buffers, answer.view)
      : answer.number && fromWords(answer.number)[0];
  };
  const args = message.args.map((arg) => (arg === 'host' ? host : viewOf(message.buffers, arg)));
  try {
    return { result: loaded.get(message.id)(...args) };
  } catch (error) {
    return { error: error.message };
  }
}

/** Until a message is the answer to a host call. */
function serve() {
  for (;;) {
    const message = receive();
    if (message.id === undefined) return message;
    const outcome = message.entry ? load(message) : call(message);
    channel.send(outcome, message.buffers);
  }
}

channel.send(addon.cpu.neon);
serve();
