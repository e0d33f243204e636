const { describeTargets } = require('../support/targets');
const { helpers } = require('./support');

const LANES = [1, 2, 4, 8, 16, 32];

// For 1, 2, 4, 8, 16 and 32 lanes: the register's width, and after an x how many there are.
const CELLS = {
  32: {
    sse2: '128 128 128 128x2 128x4 128x8',
    avx2: '128 128 128 256 256x2 256x4',
    avx512: '128 128 128 256 512 512x2',
    mic: '512 512 512 512 512 512x2',
  },
  64: {
    sse2: '128 128 128x2 128x4 128x8 128x16',
    avx2: '128 128 256 256x2 256x4 256x8',
    avx512: '128 128 256 512 512x2 512x4',
    mic: '512 512 512 512 512x2 512x4',
  },
};

const TYPES = [
  ['uint', 32, 'i'],
  ['ulong', 64, 'i'],
  ['int', 32, 'i'],
  ['float', 32, ''],
  ['double', 64, 'd'],
];

const cells = TYPES.flatMap(([type, bits, suffix]) =>
  Object.entries(CELLS[bits]).flatMap(([target, row]) =>
    row.split(' ').map((cell, i) => {
      const [width, count = 1] = cell.split('x').map(Number);
      return { type, lanes: LANES[i], target, register: `__m${width}${suffix}`, count };
    }),
  ),
);

describe('svrng_layout', () => {
  const { svrng_layout } = require('immintrin/svrng');

  test('has 120 cells', () => {
    expect(cells).toHaveLength(120);
    const got = cells.map(({ type, lanes, target }) => ({
      type,
      lanes,
      target,
      ...svrng_layout(`svrng_${type}${lanes}_t`, target),
    }));
    expect(got).toEqual(cells);
  });

  test('refuses an unknown type or target', () => {
    expect(() => svrng_layout('svrng_double3_t')).toThrow(RangeError);
    expect(() => svrng_layout('svrng_double4_t', 'toString')).toThrow('target must be one of');
  });
});

describe('svrng_registers', () => {
  const { svrng_registers, ...svrng } = require('immintrin/svrng');
  const { make, distribution } = helpers(svrng);
  const VIEWS = { uint: 'u32', ulong: 'u64', int: 'i32', float: 'f32', double: 'f64' };

  test('splits a value as each cell says, with unused lanes zero', () => {
    for (const { type, lanes, target, register, count } of cells) {
      const engine = make(type === 'ulong' ? 'mcg59' : 'mt19937', 1);
      const distr = type.startsWith('u') ? undefined : distribution('uniform', type, 1, 1000);
      const value = svrng[`svrng_generate${lanes}_${type}`](engine, distr);
      const registers = svrng_registers(value, target);
      expect(registers.map((one) => one.type)).toEqual(Array(count).fill(register));
      const all = registers.flatMap((one) => [...one[VIEWS[type]]]);
      expect(all.slice(0, lanes)).toEqual([...value]);
      expect(all.slice(lanes).filter(Boolean)).toEqual([]);
    }
  });

  test('a register, or a full vector, goes straight into an intrinsic', () => {
    const { _mm512_add_pd } = require('immintrin');
    const value = svrng.svrng_generate8_double(
      make('rand', 1),
      distribution('normal', 'double', 0, 1),
    );
    const [register] = svrng_registers(value, 'avx512');
    expect(_mm512_add_pd(register, value).f64).toEqual(value.map((x) => 2 * x));
  });

  test('refuses what no vector call gives', () => {
    expect(() => svrng_registers(new Float32Array(3))).toThrow(RangeError);
    expect(() => svrng_registers(new Uint8Array(4))).toThrow(TypeError);
  });
});

describeTargets('svrng_layout', (target) => {
  const { svrng_layout } = require('immintrin/svrng');

  test('defaults to the target in use', () => {
    const register = { scalar: '__m128d', sse2: '__m128d', avx2: '__m256d', avx512: '__m512d' };
    expect(svrng_layout('svrng_double16_t').register).toBe(register[target]);
  });
});
