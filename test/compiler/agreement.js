// A function beside its compiled form: results, writes and errors, over several calls.

function outcomeOf(f, make) {
  const [self, ...args] = make();
  try {
    return {
      result: f.apply(self, args),
      self,
      args: args.filter((arg) => typeof arg !== 'function'),
    };
  } catch (error) {
    if (error.code === 'ERR_IMMINTRIN_COMPILE') throw error;
    return { error: error.name, self, args: args.filter((arg) => typeof arg !== 'function') };
  }
}

/** Each of `calls` makes fresh arguments. With `hasThis`, the first of them is `this`. */
function expectAgreement(compile, f, calls, hasThis = false) {
  const compiled = compile(f);
  for (const call of calls) {
    const make = () => (hasThis ? call() : [undefined, ...call()]);
    expect(outcomeOf(compiled, make)).toStrictEqual(outcomeOf(f, make));
  }
  return compiled;
}

/** Runs a table of `title: [f, ...calls]`, with the verifier on. */
function testAgreement(compile, table) {
  test.each(Object.entries(table))('%s', (_, [f, ...calls]) => {
    process.env.IMMINTRIN_DEBUG = 'verify';
    try {
      expectAgreement(compile, f, calls, /^function[^]*\bthis\b/.test(String(f)));
    } finally {
      delete process.env.IMMINTRIN_DEBUG;
    }
  });
}

const ramp = (Kind, length, step = 7) =>
  Kind.from({ length }, (_, at) => ((at * step + 3) % 23) - 5);

/** Calls of one argument: a ramp of each length, or each value. */
const lengths = (Kind, ...all) => all.map((length) => () => [ramp(Kind, length)]);
const numbers = (...all) => all.map((n) => () => [n]);

module.exports = { expectAgreement, lengths, numbers, ramp, testAgreement };
