// The cookbook and the drafts give the same results whatever tools have rewritten them.
const { shareOf } = require('../support/depth');
const { JOBS } = require('./cases');
const { Project, bin } = require('./toolchains');

const node = process.execPath;
// The toolchains take turns at the jobs.
let turn = 0;
const nextJobs = () => shareOf(JOBS, 9, turn++);

describe('with no `uses`', () => {
  let project;
  beforeAll(() => (project = new Project({ uses: false })));
  afterAll(() => project.remove());

  test.each(
    Object.entries({
      'tsc, as CommonJS': () => project.output(node, project.tsc('commonjs')),
      'tsc, as ES modules': () => project.output(node, project.tsc('es2022')),
      tsx: () => project.output(bin('tsx'), 'main.ts'),
      'esbuild --minify, as an ES module': () =>
        project.output(node, project.bundle('esm', '--minify')),
      'esbuild --minify --keep-names, as CommonJS': () =>
        project.output(node, project.bundle('cjs', '--minify', '--keep-names')),
      terser: () => project.output(node, project.terser('--compress', 'passes=2', '--mangle')),
      vitest: () => project.vitest(),
      'jest with coverage': () => project.jestWithCoverage(),
      'a worker': () => {
        const start = `new worker_threads.Worker('./${project.bundle('cjs')}')`;
        return project.output(node, '-e', start);
      },
    }),
  )('%s', (_, report) => {
    const expected = project.choose(nextJobs());
    expect(report()).toBe(expected);
  });

  test('the permission model gets an error that says to add it', () => {
    const { output } = project.attempt(node, [...restricted(), project.bundle('cjs')]);
    expect(output).toMatch(/compile: .*uses: \(\) => \[/);
  });
});

function restricted() {
  const has = (flag) => process.allowedNodeEnvironmentFlags.has(flag);
  const model = has('--permission') ? '--permission' : '--experimental-permission';
  return [model, '--allow-addons', '--allow-fs-read=*'];
}

describe("with `uses`, under Node's permission model", () => {
  let project;
  beforeAll(() => (project = new Project({ uses: true })));
  afterAll(() => project.remove());

  test.each(['commonjs', 'es2022'])('after tsc, as %s', (module) => {
    const expected = project.choose(shareOf(JOBS, 2, turn++));
    expect(project.output(node, ...restricted(), project.tsc(module))).toBe(expected);
  });
});
