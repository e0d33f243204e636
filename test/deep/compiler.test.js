// Hardware and model could share a mistake in the catalog, such as two parameters in the wrong
// order. So this builds a second addon in which every loop calls the compiler's own C intrinsic,
// and compares the two. CXX picks the compiler.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { addon } = require('../../dist/addon');
const { backendOf } = require('../../dist/intrinsics/lookup');
const { Inputs } = require('../../dist/verify/inputs');
const { catalog } = require('../../out/tools/catalog');
const { bodyOf, callBody, loopFiles } = require('../../out/tools/scripts/generate/loops');
const { NATIVE_INPUTS } = require('../../scripts/setup/native');

const root = path.join(__dirname, '../..');
const compiler = process.env.CXX ?? 'c++';
const CASES = 2000;

/** Where C leaves the answer open, or compilers answer differently once a NaN is involved. */
const OPEN = /_undefined|_cast(ps|pd|si)(128_..(256|512)|256_..512)$|csr$|_prefetch$/;
/** One bfloat16 is an integer to some compilers, and a float to others. */
const OPEN_TYPE = /_cvtsbh_ss|_cvtness_sbh/;
const OPEN_FOR_NANS = /_u?comi|_reduce_(min|max)_p/;

/** A switch over all 256 immediates of every intrinsic would take many minutes to compile. */
function withFewerImmediates(intrinsic) {
  const thin = (values) =>
    values?.filter((value) => values.length <= 32 || value < 3 || value % 23 === 4);
  const parameters = intrinsic.parameters.map((parameter) => ({
    ...parameter,
    values: thin(parameter.values),
  }));
  return { ...intrinsic, parameters };
}

function build(folder, intrinsics, chosen) {
  for (const entry of [...NATIVE_INPUTS, 'package.json']) {
    fs.cpSync(path.join(root, entry), path.join(folder, entry), { recursive: true });
  }
  const body = (intrinsic) =>
    chosen.has(intrinsic) ? callBody(intrinsic, undefined) : bodyOf(intrinsic);
  for (const [name, text] of loopFiles(intrinsics, body)) {
    // gcc 12's own 512-bit GFNI intrinsics ask for AVX-512 BW, which the instructions do not need.
    const widened = text.replace('("avx512f,gfni")', '("avx512f,avx512bw,gfni")');
    fs.writeFileSync(path.join(folder, 'native/generated', name), widened);
  }
  const includes = ['node-api-headers/include', 'node-addon-api'].map((name) =>
    path.join(root, 'node_modules', name),
  );
  const cmake = (...args) => execFileSync('cmake', args, { cwd: folder, maxBuffer: 1 << 30 });
  cmake(
    '-B',
    'build',
    `-DCMAKE_JS_INC=${includes.join(';')}`,
    '-DIMMINTRIN_WERROR=OFF',
    '-DCMAKE_CXX_FLAGS=-O1 -w -fpermissive -frounding-math',
  );
  cmake('--build', 'build', '--parallel', String(os.availableParallelism()));
  return require(path.join(folder, 'build/immintrin.node'));
}

function isNaNAt(record, { lane }, at) {
  if (lane === 'f32') return Number.isNaN(record.readFloatLE(at));
  return lane === 'f64' && Number.isNaN(record.readDoubleLE(at));
}

const lanesOf = ({ at, bytes, laneBytes }) =>
  Array.from({ length: bytes / laneBytes }, (_, i) => at + i * laneBytes);

/** Compilers swap operands, so any NaN matches any other. */
function agree({ intrinsic, parameters, pointers, result }, ours, theirs) {
  const hasNaN = (field) => lanesOf(field).some((at) => isNaNAt(ours, field, at));
  if (OPEN_FOR_NANS.test(intrinsic.name) && parameters.some(hasNaN)) return true;
  return [...pointers, ...(result ? [result] : [])].every((field) =>
    lanesOf(field).every(
      (at) =>
        ours.compare(theirs, at, at + field.laneBytes, at, at + field.laneBytes) === 0 ||
        (intrinsic.mxcsr && isNaNAt(ours, field, at) && isNaNAt(theirs, field, at)),
    ),
  );
}

function differs(oracle, intrinsic) {
  const inputs = new Inputs(intrinsic, 3);
  const { stride, bufferBytes } = inputs.layout;
  const ours = Buffer.alloc(CASES * stride);
  inputs.fill(ours);
  const theirs = Buffer.from(ours);
  addon.runCases(intrinsic.id, 1, ours, CASES, bufferBytes);
  oracle.runCases(intrinsic.id, 1, theirs, CASES, bufferBytes);
  for (let at = 0; at < ours.length; at += stride) {
    const [a, b] = [ours, theirs].map((records) => records.subarray(at, at + stride));
    if (!a.subarray(64).equals(b.subarray(64)) && !agree(inputs.layout, a, b)) return true;
  }
  return false;
}

(process.arch === 'x64' ? test : test.skip)("intrinsics give what the compiler's own give", () => {
  const header = execFileSync(compiler, ['-O1', '-E', '-dD', '-x', 'c++', '-'], {
    input: '#include <immintrin.h>',
    encoding: 'utf8',
    maxBuffer: 1 << 30,
  });
  const known = new Set(header.match(/\b_\w+/g));
  const intrinsics = catalog.map(withFewerImmediates);
  const chosen = intrinsics.filter(
    (intrinsic) =>
      known.has(intrinsic.name) &&
      !OPEN.test(intrinsic.name) &&
      !OPEN_TYPE.test(intrinsic.name) &&
      backendOf(intrinsic) === 'hardware',
  );
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'immintrin-'));
  try {
    const oracle = build(folder, intrinsics, new Set(chosen));
    process.stderr.write(
      `${chosen.length} of ${catalog.length} intrinsics compared with ${compiler}\n`,
    );
    const different = chosen.filter((intrinsic) => differs(oracle, intrinsic));
    expect(different.map(({ name }) => name).join(' ')).toBe('');
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
});
