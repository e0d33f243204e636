// The cookbook and the drafts give the same results whatever tools have rewritten them.
const { Project, bin, expectedReport } = require('./toolchains');

const node = process.execPath;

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
    expect(report()).toBe(expectedReport({ uses: false }));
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
    expect(project.output(node, ...restricted(), project.tsc(module))).toBe(
      expectedReport({ uses: true }),
    );
  });
});
