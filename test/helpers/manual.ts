// Reads the README and the manual, and finds their examples.
import { readdirSync, readFileSync } from 'node:fs';
import { projectPath } from './files.js';

export const PAGES = [
  'README.md',
  ...readdirSync(projectPath('docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const textOf = (name) => readFileSync(projectPath(name), 'utf8');

/** A block marked `sh elsewhere` needs root or hardware, and another suite does what it shows. */
export function blocksOf(name, language) {
  return [...textOf(name).matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, 'g'))].map((match) => match[1]);
}

/** The files that a page tells its reader to save, each as its name and its content. */
export function filesOf(name) {
  return [...textOf(name).matchAll(/```(?:yaml|python) (\S+\.(?:yaml|py))\n([^]*?)```/g)].map((match) =>
    match.slice(1),
  );
}
