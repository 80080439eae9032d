// Loads the files that the build makes for the web server: the page's, and the description of the routes.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { InputError } from '../../support/errors.js';
import { packagePath } from '../../support/package.js';

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** The page's files, by their path in the URL. */
export type Assets = Map<string, { type: string; body: Buffer }>;

/** The files are read once, so that no request reaches the disk. */
export function loadAssets(): Assets {
  const folder = packagePath('dist/console');
  if (!existsSync(folder)) {
    throw new InputError(`the web page is missing from ${folder}`, { code: 'FILE_ERROR', remedy: 'run npm run build' });
  }
  const assets: Assets = new Map();
  for (const name of readdirSync(folder)) {
    const type = CONTENT_TYPES[extname(name)];
    const path = name === 'index.html' ? '/' : `/${name}`;
    if (type) assets.set(path, { type, body: readFileSync(join(folder, name)) });
  }
  return assets;
}

let openApi: Promise<Buffer> | undefined;

/** The build writes the description of the routes. It is read at the first request, since few stations ever get one. */
export function openApiText(): Promise<Buffer> {
  openApi ??= readFile(packagePath('dist/schemas/openapi.json'));
  return openApi;
}
