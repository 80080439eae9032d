// The past releases that ../shared/released records, one folder each, and the means to hold this build to them.
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { projectPath, scratchFolder } from '../helpers/files.js';

const ROOT = projectPath('../shared/released');

/** Declares the tests once for each release. Where none is on record, it declares one that skips and says why. */
export function forEachRelease(declareTests) {
  const entries = existsSync(ROOT) ? readdirSync(ROOT, { withFileTypes: true }) : [];
  const names = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  if (names.length === 0) {
    test('past releases', ({ skip }) => skip('the record of past releases in ../shared is absent'));
  }
  for (const name of names) {
    describe(`release ${name}`, () => declareTests((path) => join(ROOT, name, path)));
  }
}

export function readJson(path) {
  return JSON.parse(readFileSync(path, 'utf8'));
}

/** A scratch folder in which `katrack` is installed, so that it is reached only through its package's exports. */
export function dependentProject(onEnd) {
  const project = scratchFolder(onEnd);
  mkdirSync(project.path('node_modules'));
  symlinkSync(projectPath(''), project.path('node_modules/katrack'));
  return project;
}
