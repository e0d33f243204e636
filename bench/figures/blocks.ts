// The tables and paragraphs of the docs that hold figures, under the names that mark their places.
import { geometricMean as mean, list, prose, range, rowsOf, table } from './format';
import { Table, tablesOf } from './results';

const jobs = (target?: string): Table => tablesOf('cookbook', target)[0];
const loops = (): Table => tablesOf('scalar')[0];
const plainLoops = (target?: string): Table => tablesOf('loops', target)[0];
export const fills = (target?: string): Table => tablesOf('random', target)[1];
const paths = (): Table => tablesOf('simulation')[1];

function kernelsAt(length: number, target?: string): Table {
  const [{ heading, rows }] = tablesOf('kernels', target);
  return new Table(
    heading,
    rows.filter((row) => row[1] === length.toLocaleString('en')),
  );
}

/** The floats' column and the doubles' have one heading. */
function mathsTo(peer: string, target?: string): number[] {
  const [{ heading, rows }] = tablesOf('maths', target);
  const doubles = new Table(
    heading.slice(4),
    rows.map((row) => row.slice(4)),
  );
  const floats = new Table(heading, rows);
  // A peer lacks some functions.
  return [floats, doubles].flatMap((half) => {
    const at = half.heading.indexOf(`to ${peer}`);
    return half.rows.map((row) => parseFloat(row[at]));
  });
}

function headlines(): string {
  const kernels = kernelsAt(65_536);
  const fill = (work: string): number => fills().value('NumPy', work);
  const asian = (peer: string): number => paths().value(peer, 'Asian call, mt19937');
  // prettier-ignore
  return table(['Work', 'Speed'], [
    [`[${plainLoops().rows.length} plain loops](docs/speed.md#plain-loops), as geometric means`,
      prose`${mean(plainLoops().column('C'))} times C, ${mean(plainLoops().column('V8'))} times plain JavaScript; ${mean(plainLoops('avx2').column('V8'))} times with only AVX2`],
    ['[the cookbook](docs/speed.md#the-cookbook) of compiled functions, as geometric means',
      prose`${mean(jobs().column('to C'))} of C with the same intrinsics, ${mean(jobs().column('to JavaScript'))} times plain JavaScript; ${mean(jobs('avx2').column('to JavaScript'))} times with only AVX2`],
    [`[${loops().rows.length} scalar loops](docs/speed.md#plain-javascript), such as hashes and interpreters`,
      `${range(loops().column('Speed-up'))} times warm V8`],
    ['[seven kernels](docs/speed.md#kernels)',
      `${range(kernels.column('to C'))} of C, ${range(kernels.column('to Wasm'))} times WebAssembly SIMD`],
    ['[vector maths](docs/speed.md#vector-maths), as geometric means',
      prose`${mean(mathsTo('SLEEF'))} times SLEEF, ${mean(mathsTo('libmvec'))} times glibc's libmvec`],
    ['[uniform and normal doubles](docs/random-speed.md)',
      prose`${fill('uniform double')} and ${fill('normal double')} times NumPy's fastest engine`],
    ['[a whole Asian option](docs/random-speed.md#inside-compile), in one compiled function',
      prose`${asian('NumPy')} times NumPy, ${asian('plain')} times plain JavaScript`],
  ]);
}

function cookbook(): string {
  const columns = [
    jobs().column('to C'),
    ...['avx512', 'avx2', 'sse2'].map((target) => jobs(target).column('to JavaScript')),
  ];
  return table(
    ['Job', 'To C', 'To JavaScript', 'On `avx2`', 'On `sse2`'],
    [...rowsOf(jobs().names, columns), ['**geometric mean**', ...columns.map(mean)]],
  );
}

function vectorised(): string {
  const all = plainLoops();
  const withMath = new Table(
    all.heading,
    all.rows.filter(([name]) => name.includes('Math')),
  );
  const numba = tablesOf('loops').at(2);
  const rows: [string, number[]][] = [
    ['C', all.column('C')],
    ['C, at ten times the size', all.column('C, 163840')],
    ['warm V8', all.column('V8')],
    ['warm V8, those that call `Math`', withMath.column('V8')],
    ['warm V8, on `avx2`', plainLoops('avx2').column('V8')],
    ['warm V8, on `sse2`', plainLoops('sse2').column('V8')],
    ['their own scalar code', all.column('scalar')],
    ['the same, at the worst length from 16 to 100', all.column('scalar, worst')],
    ...(numba?.heading.slice(1) ?? []).map((peer): [string, number[]] => [
      `${peer}, eight of them`,
      numba?.column(peer) ?? [],
    ]),
  ];
  return table(
    ['To', 'Speed'],
    rows.map(([peer, ratios]) => [peer, prose`${mean(ratios)} (${range(ratios)})`]),
  );
}

function nativePackages(): string {
  const [, { heading, rows }] = tablesOf('cookbook');
  const to = (name: string): string =>
    range(
      new Table(
        heading,
        rows.filter((row) => row[3] === name),
      ).column('to it'),
    );
  return prose`The searches run at ${to('simsimd')} times simsimd, called for each row, and ${to('usearch')} times usearch's exact search.
    \`crc32c\` runs at ${to('@node-rs/crc32')} times @node-rs/crc32.`;
}

function packages(): string {
  const [arrays, typed] = tablesOf('packages');
  const refused = arrays.rows.filter((row) => row.at(-1) === 'refused');
  const takesList = (row: readonly string[]): boolean =>
    typed.rows.some(([from, name]) => from === row[0] && name === row[1]);
  const ratiosOf = (rows: Table['rows']): number[] =>
    new Table(arrays.heading, rows).column('Speed-up');
  const best = ratiosOf([...arrays.rows.filter((row) => !takesList(row)), ...typed.rows]);
  const copied = ratiosOf(arrays.rows.filter(takesList));
  const counts = `${arrays.rows.length - refused.length} of ${arrays.rows.length}`;
  return prose`${counts} [functions of npm packages](../bench/packages/sample.ts) compile unchanged, and run at ${range(best)} times warm V8, with a
    geometric mean of ${mean(best)}. An \`Array\` is copied at each call, so those that take a list have a mean of ${mean(ratiosOf(typed.rows))} with a \`Float64Array\`
    and ${mean(copied)} with an \`Array\`.`;
}

function kernels(): string {
  return table(
    // prettier-ignore
    ['Work', 'To C', 'At 1,024', 'At 16 million', 'To Wasm SIMD', 'To JavaScript', 'On `avx2`', 'On `sse2`', 'On `scalar`'],
    rowsOf(kernelsAt(65_536).names, [
      ...[65_536, 1024, 2 ** 24].map((length) => kernelsAt(length).column('to C')),
      kernelsAt(65_536).column('to Wasm'),
      ...['avx512', 'avx2', 'sse2', 'scalar'].map((target) =>
        kernelsAt(65_536, target).column('to JavaScript'),
      ),
    ]),
  );
}

function maths(): string {
  const row = (title: string, target: string): string[] => [
    title,
    ...['SLEEF', 'libmvec'].map((peer) => {
      const ratios = mathsTo(peer, target);
      return prose`${mean(ratios)} (${range(ratios)})`;
    }),
  ];
  return table(
    ['Geometric mean, and range', 'To SLEEF', 'To libmvec'],
    [row('all that the peer has', 'avx512'), row('seven common ones, on `avx2`', 'avx2')],
  );
}

function singleCalls(): string {
  const [calls] = tablesOf('calls');
  const ns = (name: string): number => calls.value('ns', name);
  return prose`As a single call, \`_mm_add_ps\` takes ${ns('_mm_add_ps')} ns and \`_mm512_fmadd_ps\` ${ns('_mm512_fmadd_ps')} ns, where an empty Node-API call takes ${ns('empty Node-API call')} ns.`;
}

function validator(): string {
  const [runs] = tablesOf('verify');
  const [seconds, rates, memory] = ['Seconds', 'Cases a', 'Peak'].map((one) => runs.column(one));
  return prose`A default \`check\` takes ${seconds[0]} s, at ${rates[0]} cases a second. \`verify\` replays ${rates[2]} a second, in ${range(memory.slice(1))} MiB
    whatever the corpus's size.`;
}

function random(): string {
  // prettier-ignore
  const works = ['uniform double', 'normal double', 'integers(0, 1000)', 'gamma(2.5)', 'poisson(4)'];
  return table(
    ['Work', 'To NumPy', 'On `avx2`', 'To d3-random', 'To @stdlib/random'],
    works.map((work) => [
      work,
      ...['avx512', 'avx2'].map((target) => fills(target).value('NumPy', work)),
      ...['d3', '@stdlib'].map((peer) => fills().value(peer, work)),
    ]),
  );
}

function otherFills(): string {
  const [others, , narrow] = tablesOf('distributions');
  const ratios = others.column('NumPy');
  const [uniform, normal] = narrow.column('the default');
  return prose`The other distributions run at ${range(ratios)} times NumPy, with a geometric mean of ${mean(ratios)}, and \`permutation\` and \`sample\` at
    ${range(tablesOf('random-small')[1].column('NumPy'))} times. SVRNG's uniforms and normals from \`mt19937\` run at ${range(tablesOf('svrng')[2].column('NumPy'))} times. \`xoshiro128++\` fills uniform
    floats ${uniform} times as fast as the default engine, and normal floats ${normal} times.`;
}

function fewValues(): string {
  const [[singles], [small]] = [tablesOf('random'), tablesOf('random-small')];
  const single = (call: string): (number | string)[] => [`\`${call}\``, singles.value('ns', call)];
  const sixteen = (call: string): (number | string)[] => [
    `\`${call}\`, a fill of 16`,
    small.value('ns', call),
  ];
  const peer = singles.value('ns', 'random()') * singles.value('Math.random', 'random()');
  return table(
    ['Call', 'ns'],
    [
      ['`Math.random()`, to compare with', peer],
      ...['random()', 'normal(i, 2)', 'gamma(2.5)', 'gamma(i + 1)'].map(single),
      ...['normal(doubles)', 'gamma(2.5, doubles)'].map(sixteen),
    ],
  );
}

function simulations(): string {
  const { names } = paths();
  return table(
    ['Option and engine', 'ns a step', 'To NumPy', 'To JavaScript'],
    rowsOf(
      names,
      ['ns', 'NumPy', 'plain'].map((title) => paths().column(title)),
    ),
  );
}

const speedUps = (one: Table): string => `${list(one.names, one.column('Speed-up'))}.`;

export const BLOCKS: Readonly<Record<string, (() => string) | undefined>> = {
  headlines,
  'first-loop': () =>
    prose`With AVX-512 that runs at ${plainLoops().value('V8', 'grey')} times the speed of plain JavaScript, and ${plainLoops().value('C', 'grey')} times that of the same loop in C.`,
  'plain-loops': vectorised,
  cookbook,
  'native-packages': nativePackages,
  loops: () => speedUps(loops()),
  drafts: () => speedUps(tablesOf('drafts')[0]),
  packages,
  kernels,
  maths,
  'single-calls': singleCalls,
  validator,
  random,
  'other-fills': otherFills,
  'few-values': fewValues,
  draws: () =>
    `A compiled loop that sums normals runs at ${range(tablesOf('simulation')[0].column('a fill'))} of a fill's speed.`,
  simulations,
};
