// The addon's own checks, reached without the TypeScript layer.
const { addon } = require('../../dist/addon');
const { idOf } = require('../../dist/intrinsics/catalog');
const { ID, MXCSR, PARAMETERS, REFUSAL, Refusal, SLOT } = require('../../dist/intrinsics/frame');

describe.each([
  ['the model', 0],
  ['hardware', Number.MAX_SAFE_INTEGER],
])('a stage on %s', (_, features) => {
  function open(name) {
    const words = new Uint32Array(addon.frameBytes / 4);
    const stage = addon.openStage(features, words);
    words[MXCSR] = 0x1f80;
    words[ID] = idOf(name);
    return { ...stage, words };
  }

  test('refuses an unknown id, a bad immediate and a missing array', () => {
    const { words, call, callWithArrays } = open('_mm_i32gather_epi32');
    words[PARAMETERS + 2 * SLOT] = 3;
    callWithArrays(new Int32Array(4));
    expect(words[REFUSAL]).toBe(Refusal.immediate);
    words[PARAMETERS + 2 * SLOT] = 4;
    call();
    expect(words[REFUSAL]).toBe(Refusal.bounds);
    expect(() => callWithArrays({})).toThrow('expected a typed array');
    words[ID] = addon.intrinsicCount;
    expect(call).toThrow('no intrinsic has that id');
  });

  test('refuses a frame that is short or misaligned', () => {
    const bytes = new Uint8Array(addon.frameBytes + 1);
    for (const frame of [bytes.subarray(0, -2), bytes.subarray(1)])
      expect(() => addon.openStage(features, frame)).toThrow('cannot hold a frame');
  });

  test('refuses to run once its frame is detached', () => {
    const { words, call, callWithArrays } = open('_mm_add_ps');
    structuredClone(words.buffer, { transfer: [words.buffer] });
    expect(call).toThrow('the stage has been detached');
    expect(callWithArrays).toThrow('the stage has been detached');
  });

  test('survives arbitrary frames, and writes nothing outside its array', () => {
    const { words, call, callWithArrays } = open('_mm_add_ps');
    const backing = new Uint8Array(3 * 64);
    const middle = backing.subarray(64, 128);
    let state = 1;
    const next = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0);
    for (let id = 0; id < addon.intrinsicCount; id++) {
      for (const bits of [0, 29, 30, 32]) {
        for (let i = 1; i < PARAMETERS + 7 * SLOT; i++) words[i] = next() / 2 ** bits;
        words[ID] = id;
        call();
        words[MXCSR] = 0x1f80;
        callWithArrays(middle, middle);
      }
    }
    expect(middle.some(Boolean)).toBe(true);
    middle.fill(0);
    expect(backing.some(Boolean)).toBe(false);
  });
});
