import { defineConfig } from 'oxlint';
import { importRules } from './build/import-rules.ts';

export default defineConfig({
  plugins: ['eslint', 'typescript', 'oxc', 'unicorn', 'react', 'jsx-a11y', 'import'],
  // These import Foyer as a package. The install stage checks their types in a real product.
  ignorePatterns: ['build/template', 'e2e/install/web-product'],
  categories: { correctness: 'error' },
  options: { typeAware: true, reportUnusedDisableDirectives: 'error' },
  rules: {
    eqeqeq: ['error', 'always', { null: 'ignore' }],
    'no-eval': 'error',
    'no-new-func': 'error',
    'no-var': 'error',
    'prefer-const': 'error',
    'no-unused-vars': [
      'error',
      { ignoreRestSiblings: true, argsIgnorePattern: '^_', varsIgnorePattern: '^_' },
    ],
    // Finding control characters in untrusted text is the purpose of such patterns here.
    'no-control-regex': 'off',
    'import/no-cycle': ['error', { ignoreTypes: false }],
    'unicorn/prefer-node-protocol': 'error',
    'react/rules-of-hooks': 'error',
    'react/exhaustive-deps': 'error',
    'react/no-danger': 'error',
    // It would swap role="status" for <output> and role="group" for <fieldset>, which mean something else.
    'jsx-a11y/prefer-tag-over-role': 'off',
    'typescript/ban-ts-comment': 'error',
    'typescript/no-explicit-any': 'error',
    'typescript/no-floating-promises': 'error',
    'typescript/no-misused-promises': 'error',
    'typescript/no-unsafe-argument': 'error',
    'typescript/no-unsafe-assignment': 'error',
    'typescript/no-unsafe-call': 'error',
    'typescript/no-unsafe-member-access': 'error',
    'typescript/no-unsafe-return': 'error',
  },
  overrides: [
    ...importRules,
    {
      // Tests cross layers on purpose. Like the plain JavaScript files, they carry no annotations.
      files: ['**/*.test.{ts,tsx}', '**/testing/**', 'e2e/**', '**/*.{mjs,cjs}'],
      rules: {
        'no-restricted-imports': 'off',
        // Playwright reads a fixture's needs from its pattern, and names the callback `use`.
        'no-empty-pattern': 'off',
        'react/rules-of-hooks': 'off',
        'typescript/no-base-to-string': 'off',
        'typescript/no-misused-promises': 'off',
        'typescript/no-unsafe-argument': 'off',
        'typescript/no-unsafe-assignment': 'off',
        'typescript/no-unsafe-call': 'off',
        'typescript/no-unsafe-member-access': 'off',
        'typescript/no-unsafe-return': 'off',
        'typescript/require-array-sort-compare': 'off',
        'typescript/restrict-template-expressions': 'off',
        'typescript/unbound-method': 'off',
      },
    },
  ],
});
