// Each intrinsic's loop must hold its own instruction, not one that a compiler liked better.
const { spawnSync } = require('node:child_process');
const path = require('node:path');
const { allIntrinsics } = require('../../dist/intrinsics/catalog');

const built = process.env.IMMINTRIN_PREBUILD || path.join(__dirname, '../..');
const binary = path.join(built, 'build', 'Release', 'immintrin.node');
const canRun = process.arch === 'x64' && spawnSync('objdump', ['--version']).status === 0;

/** objdump folds a comparison's predicate into its name. */
const unfold = (mnemonic) =>
  mnemonic
    .replace(/^(v?cmp)[a-z_]+([ps][sd])$/, '$1$2')
    .replace(/^vpcmp(?:eq|lt|le|neq|nlt|nle)(u?[bwdq])$/, 'vpcmp$1')
    .replace(/^(v?pclmul)[lh]q[lh]qdq$/, '$1qdq');

let disassembled;
const loops = () => (disassembled ??= disassemble());

function disassemble() {
  const { stdout } = spawnSync(
    'objdump',
    ['-d', '-C', '-M', 'intel', '--no-show-raw-insn', binary],
    {
      encoding: 'utf8',
      maxBuffer: 1 << 30,
    },
  );
  const found = new Map();
  for (const text of stdout.split('\n\n')) {
    const name = /^\w+ <immintrin::loops::\w+::loop(\w+)\(/.exec(text)?.[1];
    if (name) found.set(name, text);
  }
  // gcc keeps one copy of loops that come out the same, and makes the others jump to it.
  for (const [name, text] of found) {
    const twin = /^.*\n.*\tjmp .*::loop(\w+)\(/.exec(text)?.[1];
    if (twin) found.set(name, found.get(twin));
  }
  return found;
}

(canRun ? test : test.skip)(
  "every loop has its intrinsic's instruction (needs x64 and objdump)",
  () => {
    const found = loops();
    const wrong = allIntrinsics().filter(({ name, encoding, wraps, mask, masking, features }) => {
      if (!found.has(name)) return true;
      const wanted = encoding?.mnemonic ?? wraps;
      if (wanted === undefined) return false;
      const lines = found.get(name).matchAll(/:\t(\{e?vex\} )?(\w+) *(.*)/g);
      const widest = ['zmm', 'ymm', 'mm'].find((size) =>
        encoding?.operands.some(({ register }) => register === size),
      );
      return ![...lines].some(
        ([, prefix, mnemonic, operands]) =>
          [mnemonic, unfold(mnemonic)].includes(wanted) &&
          (prefix === '{vex} ') === features.includes('avxvnni') &&
          (widest === undefined || new RegExp(`\\b${widest}`, 'i').test(operands)) &&
          (mask === undefined || /\{k\d\}/.test(operands)) &&
          (masking !== 'maskz' || operands.includes('{z}')),
      );
    });
    expect(wrong.map(({ name }) => name).join(' ')).toBe('');

    const usingMmx = [...found].filter(([, text]) => /\bmm\d/.test(text));
    expect(usingMmx.length).toBeGreaterThan(100);
    expect(usingMmx.filter(([, text]) => !text.includes('emms')).map(([name]) => name)).toEqual([]);
  },
);

// Dirty upper halves of the first sixteen registers would slow the SSE code that runs next.
(canRun ? test : test.skip)(
  'every loop on wide registers has a vzeroupper (needs x64 and objdump)',
  () => {
    const wide = [...loops()].filter(([, text]) => /[yz]mm(\d|1[0-5])\b/.test(text));
    expect(wide.length).toBeGreaterThan(1000);
    expect(wide.filter(([, text]) => !text.includes('vzeroupper')).map(([name]) => name)).toEqual(
      [],
    );
  },
);

test('only the families that C also builds from several instructions, or from none, are composite', () => {
  const composites = allIntrinsics().filter(({ encoding, wraps }) => !encoding && !wraps);
  const families = new Set(
    composites.map(({ family }) => family.replace(/^reduce_.*/, 'reduce_*')),
  );
  expect([...families].sort().join(' ')).toBe(
    'abs cast cmpge cmpgt cmpnge cmpngt cvtpbh cvtpi16 cvtpi32x2 cvtpi8 cvtps cvtpu16 cvtpu8 ' +
      'cvtsbh cvtsd cvtss extract insert load1 loadr loadu loadu2 mullox ' +
      'prefetch reduce_* set set1 set4 setr setr4 setzero store1 storer storeu storeu2 test_all_ones ' +
      'undefined zext',
  );
});
