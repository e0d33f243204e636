// The expressions of random programs, by the kind of value that they give. An `int` is an integer
// as a rule, but may be -0, past 2^53, or a fraction that was passed in.

// prettier-ignore
const INTEGERS = [
  0, 1, 2, 3, -1, 7, 16, 31, 255, 1000, -77, 65535, 2 ** 31 - 1, -(2 ** 31), 2 ** 32 - 1, 2 ** 40,
  94906267, 2 ** 52, -(2 ** 53) + 2, 2 ** 53 - 1,
];
// prettier-ignore
const FLOATS = [
  0.5, -1.5, 2.5, 0.1, 1e10 + 0.5, 1e300, -1e19, 5e-324, 'NaN', 'Infinity', '-0', 'Math.PI',
  254.5, 2 ** 53, 2 ** 63,
];
// prettier-ignore
const BIGINTS = [
  0n, 1n, 2n, -1n, 63n, 64n, 255n, 2n ** 32n, 2n ** 53n + 1n, 2n ** 63n - 1n, 2n ** 63n,
  -(2n ** 63n), 2n ** 64n - 1n, 0x9e3779b97f4a7c15n,
];
const RELATIONS = ['<', '<=', '>', '>=', '===', '!==', '==', '!='];

function expressionsFor(g) {
  /** At depth 0, one of the `leaves`. */
  const kind = (leaves, branches) => (depth) =>
    g.oneOf(...leaves, ...(depth > 0 ? branches(depth - 1) : []));
  const variable = (name, otherwise) => () => g.pick(g.scope[name]) ?? otherwise();
  const element = (array) => `${array}[${g.index(array)}]`;
  const choice = (name, depth) => () =>
    `(${g.bool(depth)} ? ${g[name](depth)} : ${g[name](depth)})`;
  const small = () => g.pick([...g.scope.fixed, '0', '1', '(n & 7)', '(m & 15)']);
  const word = (depth) => `(${g.int(depth)} ${g.pick(['| 0', '>>> 0', '| 0'])})`;

  const themed = (otherwise) => (depth) =>
    (depth > 0 && g.themed('numbers', 0.35)) || otherwise(depth);

  return {
    // Most indices are inside, or few programs would get far.
    index: (array) =>
      g.below(40)
        ? `(${g.int(0)} >>> 0) % ${array}.length`
        : g.pick([small(), g.int(1), g.float(0)]),
    offset: () => (g.below(30) ? g.pick([0, 0, 1, '(n & 3)']) : g.pick([small(), g.int(0)])),
    safeMask: (array) => `${g.mask(1)} & first(${array}.byteLength >> 3)`,
    indices: () => (g.below(10) ? `_mm512_and_si512(${g.vi(0)}, _mm512_set1_epi32(3))` : g.vi(0)),

    int: themed(
      kind(
        [
          variable('int'),
          () => `(${g.pick(INTEGERS)})`,
          small,
          variable('int'),
          () => `(${g.pick(INTEGERS.slice(0, 9))})`,
        ],
        (d) => [
          () => `(${g.int(d)} ${g.pick(['+', '-'])} ${g.int(d)})`,
          () =>
            `(${g.int(d)} ${g.pick(['&', '|', '^', '<<', '>>', '>>>'])} ${g.pick([g.int, g.int, ...g.given('float', g.float)])(d)})`,
          () => `(${g.int(d)} * ${g.int(d)})`,
          () => `(${g.int(d)} % ${g.pick([7, 16, -3, `(${g.int(d)} | 1)`, '(m | 1)', 1000003])})`,
          () =>
            element(
              g.pick(['ints', 'bytes', 'shorts', 'words', 'clamped', 'TABLE', ...g.scope.scratch]),
            ),
          () => `(${g.pick(['~', '-', '+'])}${g.int(d)})`,
          () => `Math.${g.pick(['min', 'max', 'imul'])}(${g.int(d)}, ${g.int(d)})`,
          () => `Math.${g.pick(['abs', 'sign', 'clz32'])}(${g.int(d)})`,
          () =>
            `Math.${g.pick(['floor', 'ceil', 'trunc', 'round'])}(${g.int(d)} / ${g.pick([2, 3, 16, '((m & 7) + 1)', '(n | 1)'])})`,
          () => `((${g.int(d)} / ${g.pick([10, 4, 'm', g.int(0)])}) | 0)`,
          choice('int', d),
          () => `(${g.int(d)} ${g.pick(['&&', '||'])} ${g.int(d)})`,
          () => `(+${g.bool(d)})`,
          ...g.given(
            'big',
            () =>
              `Number(${g.pick([`BigInt.asIntN(20, ${g.big(d)})`, `_tzcnt_u64(BigInt.asUintN(64, ${g.big(d)}))`, `${g.big(d)} & 0xffffn`])})`,
          ),
          ...g.given(
            'vector',
            () =>
              `${g.vi(d)}.${g.pick(['i32', 'u8', 'i16', 'u32'])}[${g.pick([0, 5, 15, '(n & 15)'])}]`,
            () => `_mm512_reduce_${g.pick(['add_epi32', 'max_epu32', 'min_epi32'])}(${g.vi(d)})`,
            () => `_mm_popcnt_u32(${g.mask(d)})`,
            () => g.mask(d),
            () =>
              `new Is16vec8(_mm512_castsi512_si128(${g.vi(d)})).shr(n & 15).add(${g.int(0)} & 99).${g.pick(['addHorizontal()', 'lane(m & 7)', 'lane(3)'])}`,
          ),
          () =>
            g.scope.helper.length > 0
              ? `${g.pick(g.scope.helper)}(${g.int(d)}${g.below(2) ? `, ${g.int(0)}` : ''})`
              : `mix(${g.int(d)})`,
          () =>
            g.scope.list.length > 0 ? `${g.pick(g.scope.list)}[${g.below(3)}]` : 'SETTINGS.size',
          () => `${g.pick(['ints', 'bytes'])}.length`,
        ],
      ),
    ),

    float: kind(
      [variable('float', () => 'x'), () => `(${g.pick(FLOATS)})`, () => g.int(0)],
      (d) => [
        () => `(${g.float(d)} ${g.pick(['+', '-', '/'])} ${g.float(d)})`,
        () => `(${g.float(d)} ${g.pick(['*', '*', '%'])} ${g.float(d)})`,
        () => `(${element('doubles')} ${g.pick(['*', '%'])} ${g.float(d)})`,
        () => `(${g.pick(['', '-'])}${element(g.pick(['floats', 'doubles', 'vs']))})`,
        () => `(1 / ${g.int(d + 1)})`,
        () =>
          `Math.${g.pick(['floor', 'ceil', 'trunc', 'round', 'abs', 'sqrt', 'fround', 'sign'])}(${g.float(d)})`,
        () => `Math.${g.pick(['min', 'max'])}(${g.float(d)}, ${g.float(d)})`,
        () => `Math.fround(${element('floats')} ${g.pick(['+', '*', '/'])} ${element('floats')})`,
        () => `(${g.pick([2, g.float(d)])} ** ${g.pick([2, g.int(0), g.float(0)])})`,
        choice('float', d),
        ...g.given('big', () => `Number(${g.big(d)})`),
        ...g.given(
          'vector',
          () => `_mm512_reduce_add_ps(${g.vf(d)})`,
          () => `${g.vf(d)}.f32[${g.below(16)}]`,
        ),
        () => g.int(d + 1),
      ],
    ),

    big: kind([variable('big', () => 'big'), () => `(${g.pick(BIGINTS)}n)`], (d) => [
      () => `(${g.big(d)} ${g.pick(['+', '-', '&', '|', '^', '*', '&', '/', '%'])} ${g.big(d)})`,
      () =>
        `(${g.big(d)} ${g.pick(['<<', '>>'])} ${g.pick(['1n', '13n', '64n', 'BigInt(n & 63)', `BigInt(${g.int(0)} % 70)`])})`,
      () =>
        `BigInt.${g.pick(['asUintN', 'asIntN'])}(${g.pick([64, 64, 32, 1, 50])}, ${g.big(d)} ${g.pick(['*', '+', '-'])} ${g.big(d)})`,
      () => `(${g.pick(['~', '-'])}${g.big(d)})`,
      () => `(BigInt(${g.below(8) ? g.int(d) : g.float(d)}))`,
      () => element('longs'),
      () => '((1n << BigInt(n & 63 || 64)) - 1n)',
      () => `(${g.big(0)} ** BigInt(m & 3))`,
      choice('big', d),
      ...g.given(
        'vector',
        () => `${g.vi(d)}.${g.pick(['i64', 'u64'])}[${g.below(8)}]`,
        () => `_mm512_cmpeq_epi8_mask(${g.vi(d)}, ${g.vi(0)})`,
      ),
    ]),

    bool: kind([() => `(${g.int(0)} ${g.pick(RELATIONS)} ${g.int(0)})`, variable('bool')], (d) => [
      () => `(${g.int(d)} ${g.pick(RELATIONS)} ${g.int(d)})`,
      ...g.given(
        'float',
        () => `(${g.float(d)} ${g.pick(RELATIONS)} ${g.pick([g.float, g.int])(d)})`,
      ),
      ...g.given(
        'big',
        () => `(${g.big(d)} ${g.pick(RELATIONS)} ${g.pick([g.big, g.big, g.int, g.float])(d)})`,
      ),
      () => `(${g.bool(d)} ${g.pick(['&&', '||', '===', '!=='])} ${g.bool(d)})`,
      () =>
        `!${g.pick([g.bool, g.int, ...g.given('float', g.float), ...g.given('big', g.big), ...g.given('vector', g.mask)])(d)}`,
      ...g.given('vector', () => `(${g.mask(d)} ${g.pick(['===', '!=='])} ${g.pick([0, 0xffff])})`),
    ]),

    mask: kind(
      [variable('mask', () => '0x5a5a'), () => `first(${small()})`, () => '0xffff'],
      (d) => [
        () =>
          `_mm512_cmp_${g.pick(['epi32', 'epu32'])}_mask(${g.vi(d)}, ${g.vi(d)}, ${g.below(8)})`,
        () => `_mm512_mask_cmp_ps_mask(${g.mask(d)}, ${g.vf(d)}, ${g.vf(d)}, ${g.below(32)})`,
        () => `(${g.mask(d)} ${g.pick(['&', '|', '^', '& ~'])} ${g.mask(d)})`,
        () =>
          `${g.pick(['_kand_mask16', '_kxnor_mask16', '_kandn_mask16'])}(${g.mask(d)}, ${g.mask(d)})`,
        () => `_mm512_test_epi64_mask(${g.vi(d)}, ${g.vi(0)})`,
        () => `(${g.int(d)} & 0xffff)`,
        choice('mask', d),
      ],
    ),

    vi: kind(
      [
        variable('vi', () => 'RAMP'),
        () => `_mm512_set1_epi32(${word(0)})`,
        variable('vi', () => '_mm512_loadu_si512(TABLE)'),
      ],
      (d) => [
        () =>
          `_mm512_${g.pick(['add_epi32', 'sub_epi8', 'mullo_epi32', 'xor_si512', 'max_epu64', 'permutexvar_epi32', 'shuffle_epi8', 'sllv_epi32', 'packs_epi32', 'aesenc_epi128'])}(${g.vi(d)}, ${g.vi(d)})`,
        () =>
          `_mm512_mask_${g.pick(['add', 'sub', 'and', 'min'])}_epi32(${g.vi(0)}, ${g.mask(d)}, ${g.vi(0)}, ${g.vi(d)})`,
        () => `_mm512_ternarylogic_epi32(${g.vi(d)}, ${g.vi(0)}, ${g.vi(0)}, ${g.below(256)})`,
        () => `_mm512_maskz_loadu_epi32(${g.safeMask('ints')}, ints, ${g.offset()})`,
        () =>
          `_mm512_loadu_si512(${g.pick(['TABLE', 'TABLE', 'ints', ...g.scope.scratch])}, ${g.offset()})`,
        () =>
          `_mm512_mask_i32gather_epi32(${g.vi(0)}, ${g.mask(0)}, ${g.indices()}, ${g.pick(['ints', 'TABLE'])}, ${g.pick([1, 4])}, ${g.offset()})`,
        () =>
          `_mm512_maskz_${g.pick(['compress', 'expand', 'conflict'])}_epi32(${g.mask(d)}, ${g.vi(d)})`,
        () =>
          `_mm512_zextsi256_si512(_mm256_${g.pick(['hadd_epi32', 'sign_epi8'])}(_mm512_castsi512_si256(${g.vi(d)}), _mm512_extracti64x4_epi64(${g.vi(0)}, 1)))`,
        () => `_mm512_${g.pick(['castps_si512', 'cvtps_epi32'])}(${g.vf(d)})`,
        () => `_mm512_set1_epi64(BigInt.asIntN(64, ${g.big(d)}))`,
        () => `_mm512_set1_epi16(${g.below(10) ? `${g.int(d)} & 0xffff` : g.int(d)})`,
        choice('vi', d),
      ],
    ),

    // A NaN that has been a number has no particular bits, so none is put into a register.
    vf: kind(
      [
        variable('vf', () => '_mm512_cvtepi32_ps(RAMP)'),
        () => `_mm512_set1_ps(${g.float(0)} || 1)`,
      ],
      (d) => [
        () => `_mm512_${g.pick(['add', 'mul', 'div', 'max'])}_ps(${g.vf(d)}, ${g.vf(d)})`,
        () => `_mm512_fmadd_ps(${g.vf(d)}, ${g.vf(0)}, ${g.vf(d)})`,
        () =>
          `_mm512_mask_${g.pick(['sub', 'div'])}_ps(${g.vf(0)}, ${g.mask(d)}, ${g.vf(d)}, ${g.vf(0)})`,
        () => `_mm512_maskz_loadu_ps(${g.safeMask('vs')}, vs, ${g.offset()})`,
        () => `_mm512_${g.pick(['cvtepi32_ps', 'castsi512_ps', 'cvtepu32_ps'])}(${g.vi(d)})`,
        () => `_mm512_${g.pick(['getexp', 'sqrt', 'rcp14'])}_ps(${g.vf(d)})`,
        () => `new F32vec16(${g.vf(d)}).add(0.25).register`,
        choice('vf', d),
      ],
    ),
  };
}

module.exports = { expressionsFor };
