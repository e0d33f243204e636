const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { cpu } = require('immintrin');

const jitOnLinux = process.platform === 'linux' && cpu.target !== 'scalar' ? test : test.skip;

jitOnLinux("--perf-basic-prof names a compiled function's code", () => {
  const program = `
    const { compile } = require(${JSON.stringify(require.resolve('immintrin'))});
    compile(function triple(x) { return 3 * x; })(1);
    const maps = require('node:fs').readFileSync('/proc/self/maps', 'utf8');
    console.log(JSON.stringify([process.pid, maps]));`;
  // V8 leaves a log in the working folder.
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'immintrin-'));
  const output = execFileSync(process.execPath, ['--perf-basic-prof', '-e', program], { cwd });
  const [pid, maps] = JSON.parse(output);
  const names = fs.readFileSync(`/tmp/perf-${pid}.map`, 'utf8');
  for (const made of [cwd, `/tmp/perf-${pid}.map`]) fs.rmSync(made, { recursive: true });
  const [, hex] = /^(\w+) \w+ immintrin:triple$/m.exec(names);
  const address = BigInt(`0x${hex}`);
  const executable = [...maps.matchAll(/^(\w+)-(\w+) r-xp/gm)].filter(
    ([, start, end]) => BigInt(`0x${start}`) <= address && address < BigInt(`0x${end}`),
  );
  expect(executable).toHaveLength(1);
});
