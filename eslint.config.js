import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// What each folder may import besides itself and src/support; src/cli may import anything.
const layers = {
  'src/support': [],
  'src/geometry': [],
  'src/ephemeris': ['geometry'],
  'src/antenna': ['geometry'],
  'src/planning': ['geometry', 'antenna'],
  'src/control': ['geometry', 'antenna', 'planning'],
  'state-machines': ['control'],
  'src/hardware': ['geometry/angles', 'control/ports', 'control/clock', 'control/faults'],
  'src/remote': ['station/contract'],
  'src/station': ['geometry', 'ephemeris', 'antenna', 'planning', 'control', 'state-machines', 'hardware', 'remote'],
};
const folders = [...Object.keys(layers), 'src/cli'].map((folder) => folder.replace('src/', ''));

function importDirection([folder, allowed]) {
  const permitted = [folder.replace('src/', ''), 'support', ...allowed].join('|');
  const regex = `^(\\.\\./)+(src/)?(?!(${permitted})[/.])(${folders.join('|')})/`;
  const message = `${folder} may import only: ${['support', ...allowed].join(', ')}.`;
  return { files: [`${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] } };
}

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['src/**/*.ts', 'state-machines/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  { files: ['src/console/**/*.js'], languageOptions: { globals: globals.browser } },
  Object.entries(layers).map(importDirection),
);
