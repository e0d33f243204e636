// Compares rcp14 and rsqrt14 between hardware and the model, on runs of inputs.
const { addon } = require('../../dist/addon');
const { findIntrinsic } = require('../../dist/intrinsics/catalog');
const { MXCSR, PARAMETERS, RESULT, SLOT } = require('../../dist/intrinsics/frame');

const CASES = 512;
const STRIDE = PARAMETERS + SLOT;
const [model, hardware] = [0, 1].map(() => new Int32Array(CASES * STRIDE));

/**
 * The first input of a 512-bit intrinsic on which they differ, or undefined. The inputs are `count`
 * words from `first` on, `step` apart; for doubles, each two make one.
 */
function firstDifference(name, { first, count, step = 1, mxcsr = 0x1f80 }) {
  const { id } = findIntrinsic(name);
  for (let done = 0, word = first | 0; done < count; done += CASES * SLOT) {
    for (let at = 0; at < model.length; at += STRIDE) {
      model[at + MXCSR] = mxcsr;
      for (let i = 0; i < SLOT; i++, word = (word + step) | 0) model[at + PARAMETERS + i] = word;
    }
    hardware.set(model);
    addon.runCases(id, 0, model, CASES, 0);
    addon.runCases(id, 1, hardware, CASES, 0);
    if (Buffer.from(model.buffer).equals(Buffer.from(hardware.buffer))) continue;
    const at = model.findIndex((value, index) => value !== hardware[index]);
    if (at % STRIDE < RESULT) return 'the flags';
    return (model[at - RESULT + PARAMETERS] >>> 0).toString(16);
  }
  return undefined;
}

module.exports = { firstDifference };
