// Faults that the random loops must catch. As a preloaded script, this plants the one that LOOP_FAULT names.
const { plant } = require('../fuzzer/faults');

/** What to find in the bundle, whose names may have gained a digit, and what to put there. */
const FAULTS = {
  'the overlap test lets arrays be one element too close': [/(: 1, lanes\w*) - 1\]/, '$1 - 2]'],
  'the overlap test looks only at the first iteration': [
    /(moved\w* = b\.mul\(step\w*), before\.last\)/,
    '$1, 0)',
  ],
  'lanes are narrowed as if a right shift needed no higher bits': [
    /\+ Number\(args\[1\]\.range\.hi\), bits/,
    ', bits',
  ],
  'lanes are narrowed as if they had one more bit': [
    /(: unsignedBits\w*\)\(BigInt\(8 \* bytes\w*)/,
    '$1 + 1',
  ],
  'the last vector has one lane too many': [
    /b\.sub\(64, (active\w*)\)/,
    'b.max(b.sub(63, $1), 64 - this.count)',
  ],
};

if (process.env.LOOP_FAULT) plant(FAULTS[process.env.LOOP_FAULT]);

module.exports = { FAULTS };
