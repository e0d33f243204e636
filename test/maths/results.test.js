// The inexact functions: MPFR's committed cases, and the same bits by every route on every target.
const { shareOn } = require('../support/depth');
const { describeTargets } = require('../support/targets');
const { FILE, hashOf, isWithin } = require('./cases');
const { SUBJECTS, kernelOf, nameAt } = require('./inputs');

const FIXTURE = require(FILE);

describeTargets('maths', (target) => {
  const simd = require('../..');
  // What is loaded on first use has to be loaded here, to be of this target.
  const { kernel, _mm_exp_ps } = simd;
  for (const backend of [undefined, 'blocks']) kernel(['__m128'], _mm_exp_ps, { backend });
  _mm_exp_ps(new Float32Array(4));

  const subjects = target === 'avx512' ? SUBJECTS : shareOn(target, SUBJECTS, 3);
  test.each(subjects.map((subject, index) => [subject.name, subject, index]))(
    '%s',
    (name, subject, index) => {
      const { Kind, arity, widths } = subject;
      const { hash, cases } = FIXTURE[name];
      const rows = cases.map((text) => text.split(' ').map(Number));
      const [a, b] = [0, 1].map((column) => Kind.from(rows, (row) => row[column]));
      // Compiling is slow below AVX2, so there the functions take turns at the widths.
      const tried = target === 'avx512' ? widths : [widths[index % widths.length]];
      for (const width of tried) {
        const run = kernelOf(simd, subject, width);
        const got = run(a, b);
        expect(
          cases.filter((_, at) => !isWithin(subject, got[at], ...rows[at].slice(arity))),
        ).toEqual([]);
        expect(hashOf(subject, run)).toBe(hash);

        const lanes = width / 8 / Kind.BYTES_PER_ELEMENT;
        for (const at of [0, a.length - lanes]) {
          const args = [a, b].slice(0, arity).map((array) => array.slice(at, at + lanes));
          const single = simd[nameAt(width, name)](...args);
          expect([...single.u8]).toEqual([...new Uint8Array(got.slice(at, at + lanes).buffer)]);
        }
      }
      if (target !== 'avx512') return;
      expect(hashOf(subject, kernelOf(simd, subject, undefined, { backend: 'blocks' }))).toBe(hash);
    },
  );
});
