// IMMINTRIN_DEBUG, which is read for each compilation.

const OPTIONS = ['dump', 'verify', 'no-optimise', 'no-vectorise', 'no-polls'];

export const debug = {
  /** Prints the IR after each pass, to stderr. */
  dump: false,
  /** Runs the verifier after each pass. */
  verify: false,
  /** Without it every check stays, every number is a double, and optional passes are skipped. */
  optimise: true,
  /** Without it nothing can stop a call, which shows what polls cost. */
  polls: true,
  vectorise: true,
};

export function readDebugOptions(): void {
  const text = process.env.IMMINTRIN_DEBUG ?? '';
  const given = text.split(',').flatMap((word) => word.trim().toLowerCase() || []);
  if (!given.every((word) => OPTIONS.includes(word))) {
    const expected = `a list of ${OPTIONS.join(', ')}, with commas`;
    throw new RangeError(`IMMINTRIN_DEBUG must be ${expected}; got ${JSON.stringify(text)}`);
  }
  debug.dump = given.includes('dump');
  debug.verify = given.includes('verify');
  debug.optimise = !given.includes('no-optimise');
  debug.polls = !given.includes('no-polls');
  debug.vectorise = !given.includes('no-vectorise');
}
