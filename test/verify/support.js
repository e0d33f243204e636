const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { Readable } = require('node:stream');
const { cpu } = require('immintrin');
const { verify } = require('immintrin/verify');

const root = path.join(__dirname, '..', '..');

/** A folder that lasts for the test file. `write` puts a file there, and gives its path. */
function scratch() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'immintrin-'));
  afterAll(() => fs.rmSync(folder, { recursive: true }));
  const at = (name) => path.join(folder, name);
  const write = (name, content) => {
    fs.writeFileSync(at(name), content);
    return at(name);
  };
  return { folder, at, write };
}

const hexOf = (array) => Buffer.from(array.buffer).toString('hex');
const u32 = (...lanes) => hexOf(Uint32Array.from(lanes));
const u64 = (...lanes) => hexOf(BigUint64Array.from(lanes, BigInt));
const f32 = (...lanes) => hexOf(Float32Array.from(lanes));

/** Objects become JSON; strings are lines already. */
function textOf(lines) {
  return lines
    .map((line) => `${typeof line === 'string' ? line : JSON.stringify(line)}\n`)
    .join('');
}

function replay(lines, options = { model: true }) {
  return verify(Readable.from([textOf(lines)]), options);
}

/** 1 + 2 = 3 in every lane. */
const SUM = {
  intrinsic: '_mm_add_ps',
  args: [f32(1, 1, 1, 1), f32(2, 2, 2, 2)],
  result: f32(3, 3, 3, 3),
  mxcsrAfter: 8064,
};

module.exports = {
  COMMAND: path.join(root, 'dist', 'cli', 'main.js'),
  EMULATOR: path.join(root, 'examples', 'emulator.js'),
  /** A statement that blocks its thread for good, and takes no CPU time from other tests. */
  HANG: 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)',
  RECORDING: path.join(root, 'test', 'fixtures', 'hardware-v1.jsonl'),
  SUM,
  f32,
  /** For a test that needs real instructions. */
  onHardware: cpu.target === 'scalar' ? test.skip : test,
  replay,
  scratch,
  textOf,
  u32,
  u64,
};
