// A case is blamed only for what it does alone. Anything else is the run's own.
const { formatJUnit, formatReport } = require('immintrin/verify');
const { HANG, replay, scratch } = require('./support');

const { write } = scratch();

beforeEach(() => jest.spyOn(process.stderr, 'write').mockReturnValue(true));
afterEach(() => jest.restoreAllMocks());

const identities = (count) =>
  Array.from({ length: count }, (_, n) => ({ intrinsic: '_mm512_kmov', args: [n], result: n }));

/** A right implementation that answers at the end of its input, with code to run for each case and last. */
function program({ each = '', last = '', buffered = true }) {
  const source = `const fs = require('fs');
    let out = '';
    for (const [index, line] of fs.readFileSync(0, 'utf8').trim().split('\\n').entries()) {
      const [n] = JSON.parse(line).args;
      ${each};
      out += JSON.stringify({ result: n }) + '\\n';
      if (${!buffered}) { fs.writeSync(1, out); out = ''; }
    }
    fs.writeSync(1, out);
    ${last};`;
  return `"${process.execPath}" "${write('program.js', source)}"`;
}

const ALL_PASS = { passed: 40, failed: 0, skipped: 0, failures: [] };

// It stands for a program that is too slow for a whole lot, with no race against the clock.
test('a program that is silent for too long on a lot, but not on one case, passes', async () => {
  const each = `if (index === 25) ${HANG}`;
  const report = await replay(identities(40), { exec: program({ each }), timeout: 3 });
  expect(report).toMatchObject({ ...ALL_PASS, ok: true });
  expect(report.warnings).toEqual([expect.stringMatching(/timed out .* raise the timeout/)]);
});

test.each([
  [
    'console.error("LeakSanitizer:\\n8 bytes"); process.exit(23)',
    /status 23: LeakSanitizer:\n8 bytes/,
  ],
  ['process.kill(process.pid, "SIGKILL")', /SIGKILL|status 137/],
])('a program that answers all and then does %s fails no case', async (last, message) => {
  const report = await replay(identities(40), { exec: program({ last }) });
  expect(report).toMatchObject({
    ...ALL_PASS,
    ok: false,
    faults: [expect.stringMatching(message)],
  });
  expect(formatReport(report)).toMatch(/^Faults of the run.*\n\n {2}after the last answer, it /m);
  expect(formatReport(report) + formatJUnit(report)).not.toContain('\\u000a');
  expect(formatJUnit(report)).toMatch(/failures="0" errors="1"[^]*<error message="after the last/);
});

describe.each([true, false])('with output buffered: %s', (buffered) => {
  test.each(['process.exit(9)', 'process.exit(0)', 'out += "tired\\n"'])(
    'a program that does %s after some cases, whichever they are, fails no case',
    async (fault) => {
      const exec = program({ each: `if (index === 25) ${fault}`, buffered });
      const faults = [expect.stringContaining('on none of them alone')];
      expect(await replay(identities(40), { exec })).toMatchObject({
        ...ALL_PASS,
        ok: false,
        faults,
      });
    },
  );

  test.each([
    ['process.exit(9)', 'crash'],
    ['continue', 'crash'],
    ['out += \'{"result":29}\\n\'', 'garbled'],
  ])('a case that does %s is found, and no other is blamed', async (fault, kind) => {
    const exec = program({ each: `if (n === 29) ${fault}`, buffered });
    const report = await replay(identities(40), { exec });
    expect(report).toMatchObject({ passed: 29, failed: 1, failures: [{ kind, args: [29] }] });
    expect(report.faults).toBeUndefined();
    expect(await replay([report.failures[0].reproduce], { exec })).toMatchObject({ failed: 1 });
  });
});

test('a module that dies of old age fails no case', async () => {
  const source = `let calls = 0;
    exports.run = ({ args: [n] }) => (++calls > 25 ? process.exit(7) : { result: n });`;
  const report = await replay(identities(40), { module: write('ageing.js', source) });
  expect(report).toMatchObject({ ...ALL_PASS, faults: [expect.stringContaining('status 7')] });
});

test('a program that survives only one case at a time is given up on', async () => {
  // It is started a hundred times, so it is a shell's script and not one of Node's.
  const exec = `read -r line; n=\${line#*[}; echo "{\\"result\\":\${n%%]*}}"; ! read -r line`;
  const report = await replay(identities(200), { exec });
  expect(report).toMatchObject({ ok: false, failed: 0, faults: [expect.any(String)] });
  expect(report.skips).toHaveProperty(['the implementation broke down too often']);
});
