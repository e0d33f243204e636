const { spawnSync } = require('node:child_process');
const ts = require('typescript');

test('the files in test/types compile, and their marked lines do not', () => {
  const tsc = require.resolve('typescript/bin/tsc');
  const { stdout, status } = spawnSync(process.execPath, [tsc, '-p', `${__dirname}/types`], {
    encoding: 'utf8',
  });
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
});

const service = ts.createLanguageService({
  ...ts.sys,
  useCaseSensitiveFileNames: () => true,
  getCompilationSettings: () => ({ module: ts.ModuleKind.Node16, types: [] }),
  getScriptFileNames: () =>
    ['compile.ts', 'kernels.ts'].map((file) => `${__dirname}/types/${file}`),
  getScriptVersion: () => '1',
  getScriptSnapshot: (one) => ts.ScriptSnapshot.fromString(ts.sys.readFile(one) ?? ''),
  getDefaultLibFileName: ts.getDefaultLibFilePath,
});

test.each([
  ['compile', 'compile.ts', /plain function.* machine code/],
  ['kernel', 'kernels.ts', /each register of whole arrays/],
  ['fold', 'kernels.ts', /state/],
])('hover text explains %s', (name, file, text) => {
  const path = `${__dirname}/types/${file}`;
  const place = ts.sys.readFile(path).indexOf(`= ${name}(`) + 2;
  const { documentation, tags } = service.getQuickInfoAtPosition(path, place);
  expect(ts.displayPartsToString(documentation)).toMatch(text);
  expect(tags.map((tag) => tag.name)).toContain('example');
});
