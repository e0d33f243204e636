// Faults that the random programs must catch. As a preloaded script, this plants the one that
// FAULT names in the compiler's text while it loads.
const Module = require('node:module');

const WHOLE = require.resolve('../../../dist/compiler/whole');

/** What to find in the bundle, whose names may have gained a digit, and what to put there. */
const FAULTS = {
  'a range rule forgets that a difference can wrap': [/x\.hi - y\.lo > HIGHEST \?/, 'false ?'],
  'a range rule takes a remainder to be smaller than it can be': [
    /(max\w*\(magnitude\w*\(b\)) - 1n/,
    '$1 - 2n',
  ],
  'the constant of an address goes through a double': [
    /constant(\w*) \+= BigInt\(factor\) \* (at\w*)\.integer/,
    'constant$1 += BigInt(factor * Number($2.integer))',
  ],
  'an index may equal the length': [
    /(inside\w* = b\.ltu\(integer\w*), (length\w*)\)/,
    '$1, b.add($2, 1))',
  ],
  'a register may end one element past its array': [
    /(Math\.ceil\(span\w* \/ size\w*\)) - 1/,
    '$1 - 2',
  ],
  'a pass lets the unchecked copy of a loop run an iteration too many': [
    /b\.add\(last, 1\)/,
    'b.add(last, 2)',
  ],
  'the allocator makes moves that depend on each other in any order': [
    /this\.order\((moves\w*), (emit\w*)\)/,
    '$1.forEach($2)',
  ],
  'the allocator gives away the slot of a loop variable that is still needed': [
    /if \(diesFirst && /,
    'if (',
  ],
};

function plant([before, after]) {
  const compile = Module.prototype._compile;
  Module.prototype._compile = function (text, file, ...rest) {
    return compile.call(this, file === WHOLE ? text.replace(before, after) : text, file, ...rest);
  };
}

if (process.env.FAULT) plant(FAULTS[process.env.FAULT]);

module.exports = { FAULTS, WHOLE, plant };
