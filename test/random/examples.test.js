const { spawnSync } = require('node:child_process');
const path = require('node:path');
const { cpu } = require('immintrin');
const { availableTargets } = require('../support/targets');

function run(name, args, target = cpu.target) {
  const script = path.join(__dirname, '..', '..', 'out', 'examples', `${name}.js`);
  return spawnSync(process.execPath, [script, ...args], {
    encoding: 'utf8',
    env: { ...process.env, IMMINTRIN_TARGET: target },
  });
}

function expectAgreement(output) {
  const [, price, error] = /Monte Carlo +(\S+) \(standard error ([\d.]+)/.exec(output).map(Number);
  const formula = Number(/Black-Scholes +(\S+)/.exec(output)[1]);
  expect(Math.abs(price - formula)).toBeLessThan(4 * error);
  expect(error).toBeLessThan(0.01);
  return formula;
}

test.each([cpu.target, 'scalar'])(
  "npm start on %s prices the call in Hull's textbook at 4.76",
  (target) => {
    const terms = '--spot 42 --strike 40 --rate 0.1 --volatility 0.2 --years 0.5 --paths 1000003';
    const { stdout } = run('start', terms.split(' '), target);
    expect(stdout).toContain(`Target    ${target}`);
    expect(stdout).toMatch(/_mm_add_pd \(\w+, (hardware|scalar)\)\n.*0\.30000000000000004, 3/);
    expect(expectAgreement(stdout)).toBeCloseTo(4.76, 2);
  },
);

test('npm start prices an Asian call that is sure to pay at its mean forward, on every target', () => {
  const terms = '--strike 1 --rate 0.1 --paths 1003 --asian-paths 4001'.split(' ');
  const forwards = Array.from(
    { length: 252 },
    (_, step) => 100 * Math.exp((0.1 * (step + 1)) / 252),
  );
  const expected = Math.exp(-0.1) * (forwards.reduce((a, b) => a + b) / 252 - 1);
  const prices = availableTargets.map((target) => {
    const { stdout } = run('start', terms, target);
    const compiled = target === 'avx2' || target === 'avx512';
    expect(stdout).toContain(compiled ? 'SVRNG, compiled' : 'SVRNG, plain loop');
    const [, price, error] = /Asian.*\n.* (\S+) \(standard error ([\d.]+)/.exec(stdout).map(Number);
    expect(Math.abs(price - expected)).toBeLessThan(4 * error);
    return price;
  });
  expect(new Set(prices).size).toBe(1);
});

test('npm start explains a bad parameter', () => {
  expect(run('start', ['--paths', 'many'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('It must be an integer'),
  });
});

test('the pool gives the same answer for any number of workers', () => {
  const [one, three] = ['1', '3'].map((workers) => run('pool', [workers]).stdout);
  expectAgreement(one);
  expect(three).toBe(one);
});
