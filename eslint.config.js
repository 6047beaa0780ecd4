import js from '@eslint/js';
import tseslint from 'typescript-eslint';

const layers = ['support', 'properties', 'counterexamples', 'checker', 'models', 'catalogue', 'gate', 'cli'];

const restrict = (folder, patterns) => ({
  files: [`${folder}/**/*.ts`],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

const above = (folder) => ({
  regex: `^(\\.\\./)+(${[...layers.slice(layers.indexOf(folder) + 1), 'test', 'bench'].join('|')})/`,
  message: `Imports point down the layers: ${layers.toReversed().join(' > ')}.`,
});

export default tseslint.config(
  { ignores: ['dist'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['**/*.{js,mjs,cjs}'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } },
  },
  {
    files: layers.map((folder) => `${folder}/**/*.ts`),
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      eqeqeq: 'error',
    },
  },
  { files: ['commonjs/*.cts'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  ...layers.map((folder) => restrict(folder, [above(folder)])),
  restrict('models', [
    above('models'),
    {
      regex: '^(\\.\\./)+(support/|properties/|counterexamples/|checker/(?!(kit/)?index\\.js$))',
      message: 'A model uses only the public API: checker/index.js and checker/kit/index.js.',
    },
  ]),
  restrict('checker/kit', [
    {
      regex: '^(node:|(\\.\\./)+(?!(index|names)\\.js$)[a-z])',
      message: 'The kit uses only the public API, checker/index.js, as a user could.',
    },
  ]),
);
