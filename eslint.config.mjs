import js from '@eslint/js';
import globals from 'globals';

export default [
  { ignores: ['build*/'] },
  js.configs.recommended,
  {
    rules: {
      eqeqeq: 'error',
      'max-len': ['error', 100],
      'max-lines-per-function': ['error', 90],
      'no-shadow': 'error',
      'no-var': 'error',
      'prefer-const': 'error',
    },
  },
  {
    files: ['control/web/**'],
    languageOptions: { globals: globals.browser },
    rules: {
      // Users' names must stay text, so the page never parses a string as markup.
      'no-restricted-properties': [
        'error',
        { property: 'innerHTML' },
        { property: 'outerHTML' },
        { property: 'insertAdjacentHTML' },
      ],
    },
  },
  { ignores: ['control/web/**'], languageOptions: { globals: globals.node } },
];
