// A user's project, outside the checkout.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const root = path.join(__dirname, '..', '..');

/** As in a user's shell: without what `npm test` adds to the environment. */
const shell = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) =>
      !/^(npm_(package|lifecycle|command|config_local_prefix)|INIT_CWD|IMMINTRIN_PREBUILD)/.test(
        name,
      ),
  ),
);

const SMOKE = `
  const { _mm512_set1_ps, _mm512_add_ps, kernel } = require('immintrin');
  const { Random } = require('immintrin/random');
  const twice = kernel(['__m512'], (x) => _mm512_add_ps(x, x));
  const draw = new Random({ seed: 1 }).integers(7, 8);
  console.log(String([twice(new Float32Array(1), Float32Array.of(21)), _mm512_set1_ps(2).f32[15], draw]));`;

const IMPORTS = {
  immintrin: 'compile, cpu, kernel, _mm512_add_ps, _mm512_exp_ps, _mm512_reduce_add_ps',
  'immintrin/classes': 'F32vec4',
  'immintrin/random': 'Random',
  'immintrin/svrng': 'svrng_generate_uint, svrng_new_rand0_engine',
  'immintrin/verify': 'list',
};

// `uses` serves the runtimes that hide a function's outer values, and the first function needs none.
const BODY = `
  const twice = kernel(['__m512'], (x) => _mm512_add_ps(x, x));
  const seven = compile((rng) => rng.integers(7, 8));
  const sum = compile((xs, engine) => _mm512_reduce_add_ps(_mm512_exp_ps(xs)) + svrng_generate_uint(engine), {
    uses: () => [_mm512_reduce_add_ps, _mm512_exp_ps, svrng_generate_uint],
  });
  console.log(String([
    twice(new Float32Array(1), Float32Array.of(21)),
    seven(new Random()),
    sum(new Float32Array(16), svrng_new_rand0_engine(1)),
    new F32vec4(3).lane(0),
    list({ only: '_mm_add_ps' })[0].instruction,
    [twice, seven, sum].every(({ backend }) => backend === 'jit') === (cpu.target !== 'scalar'),
  ]));`;

const application = (take) => Object.entries(IMPORTS).map(take).join('\n') + BODY;

/** A program that uses every entry, and every part that is loaded late. */
const APPLICATION = {
  cjs: application(([entry, names]) => `const { ${names} } = require('${entry}');`),
  mjs: application(([entry, names]) => `import { ${names} } from '${entry}';`),
};

class Consumer {
  constructor() {
    this.folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'immintrin-')));
    this.installed = path.join(this.folder, 'node_modules', 'immintrin');
    fs.writeFileSync(path.join(this.folder, 'package.json'), '{ "private": true }');
  }

  attempt(command, args, { cwd = this.folder, env = {} } = {}) {
    const options = { cwd, env: { ...shell, ...env }, encoding: 'utf8', maxBuffer: 1 << 28 };
    const { status, stdout, stderr } = spawnSync(command, args, options);
    return { status, stdout, output: stdout + stderr };
  }

  run(command, args, options) {
    const result = this.attempt(command, args, options);
    if (result.status !== 0)
      throw new Error(`${command} ${args.join(' ')} failed:\n${result.output}`);
    return result;
  }

  /** Packs the checkout with binaries for those platforms, and gives the tarball's path. */
  pack(platforms) {
    const env = { IMMINTRIN_PLATFORMS: platforms.join() };
    const { stdout } = this.run('npm', ['pack', '--pack-destination', this.folder], {
      cwd: root,
      env,
    });
    return path.join(this.folder, stdout.trim().split('\n').at(-1));
  }

  /** An environment whose PATH has only the named programs. */
  onlyWith(...programs) {
    const bin = fs.mkdtempSync(path.join(this.folder, 'bin-'));
    for (const program of programs) {
      fs.symlinkSync(
        this.run('sh', ['-c', `command -v ${program}`]).stdout.trim(),
        path.join(bin, program),
      );
    }
    return { env: { PATH: bin, CXX: '' } };
  }

  smoke(options) {
    return this.attempt('node', ['-e', SMOKE], options).output.trim();
  }

  remove() {
    fs.rmSync(this.folder, { recursive: true });
  }
}

module.exports = {
  APPLICATION,
  APPLICATION_OUTPUT: '42,7,16823,3,addps,true\n',
  Consumer,
  SMOKE_OUTPUT: '42,2,7',
  root,
};
