const js = require('@eslint/js');
const { defineConfig } = require('eslint/config');
const { createNodeResolver, importX } = require('eslint-plugin-import-x');
const globals = require('globals');
const ts = require('typescript-eslint');

const COMPILER = 'lib/compiler';
const STAGES = ['ir', 'frontend', 'analysis', 'opt', 'lower', 'backend', 'runtime'];

/** The other stages that each may import. */
const BORDERS = {
  ir: [],
  frontend: ['ir'],
  analysis: ['ir'],
  opt: ['ir', 'analysis'],
  lower: ['ir', 'analysis'],
  backend: ['ir', 'analysis', 'lower'],
};

const zones = Object.entries(BORDERS).map(([stage, allowed]) => ({
  target: `${COMPILER}/${stage}`,
  from: [
    ...STAGES.filter((other) => other !== stage && !allowed.includes(other)),
    'pipeline.ts',
  ].map((name) => `${COMPILER}/${name}`),
  message: `Of the other stages, ${stage} may import ${allowed.join(', ') || 'none'}.`,
}));
zones.push({
  target: `${COMPILER}/*.ts`,
  from: `${COMPILER}/pipeline.ts`,
  message: 'Only the runtime runs the pipeline.',
});

module.exports = defineConfig(
  { ignores: ['build', 'dist', 'out', '**/generated'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['test/**'], languageOptions: { globals: globals.jest } },
  {
    files: ['**/*.{ts,mts}'],
    ignores: ['test/**', 'types/**'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  {
    files: [`${COMPILER}/**/*.ts`],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts'] })],
    },
    rules: {
      'import-x/no-restricted-paths': ['error', { basePath: __dirname, zones }],
      'import-x/no-cycle': ['error', { ignoreExternal: true, includeTypes: true }],
    },
  },
  { files: ['test/**/*.ts', 'types/**/*.ts'], extends: [ts.configs.recommended] },
);
