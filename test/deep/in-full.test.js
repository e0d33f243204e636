// The tests that take a share of their cases through test/support/depth.js, on all of them.
globalThis.IN_FULL = true;

describe.each(['cookbook/toolchains', 'maths/exact', 'maths/results', 'maths/surface'])(
  '%s',
  (name) => {
    require(`../${name}.test`);
  },
);
