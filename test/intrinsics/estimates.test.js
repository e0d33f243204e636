// rcp14 and rsqrt14 are exact: the model gives the hardware's bits.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { cpu } = require('immintrin');
const { firstDifference } = require('../support/estimates');
const { describeTargets } = require('../support/targets');

const root = path.join(__dirname, '../..');

describeTargets('the 14-bit estimates', () => {
  const I = require('immintrin');

  test('of 3 have the bits that hardware gives', () => {
    expect(I._mm_rcp14_ps(I._mm_set1_ps(3)).u32[0]).toBe(0x3eaaaa80);
    expect(I._mm_rsqrt14_ps(I._mm_set1_ps(3)).u32[0]).toBe(0x3f13cc80);
  });

  test('are within 2^-14 at every point of every line', () => {
    let worst = 0;
    for (let first = 0; first < 3 * 2 ** 16; first += 16) {
      const xs = Float32Array.from({ length: 16 }, (_, i) => 1 + (first + i) / 2 ** 16);
      const [rcp, rsqrt] = [I._mm512_rcp14_ps(xs).f32, I._mm512_rsqrt14_ps(xs).f32];
      xs.forEach((x, i) => {
        worst = Math.max(worst, Math.abs(rcp[i] * x - 1), Math.abs(rsqrt[i] * Math.sqrt(x) - 1));
      });
    }
    expect(worst).toBeLessThan(2 ** -14);
  });
});

(cpu.features.includes('avx512f') ? describe : describe.skip)('with AVX-512', () => {
  test('the lines in the model are those that this CPU gives', () => {
    const script = path.join(root, 'out/tools/scripts/estimates/fit.js');
    expect(execFileSync(process.execPath, [script], { encoding: 'utf8' })).toBe(
      fs.readFileSync(path.join(root, 'native/model/estimate_lines.h'), 'utf8'),
    );
  });

  describe.each(['rcp14_ps', 'rsqrt14_ps', 'rcp14_pd', 'rsqrt14_pd'])('%s', (name) => {
    test.each([0x1f80, 0xffc0])('agrees across the whole range under MXCSR %d', (mxcsr) => {
      const inputs = { first: 0, count: 2 ** 22, step: 1031, mxcsr };
      expect(firstDifference(`_mm512_${name}`, inputs)).toBeUndefined();
    });
  });
});
