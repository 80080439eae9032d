// Runs a bundle from dist/bundles. One file loads several times faster than hundreds of modules, and in less memory.
// An `import` of one of Node's own modules would load every part of it, which this must not wait for.
const { existsSync, readFileSync } = process.getBuiltinModule('node:fs');
const { createRequire } = process.getBuiltinModule('node:module');
const { fileURLToPath, pathToFileURL } = process.getBuiltinModule('node:url');
const { Script } = process.getBuiltinModule('node:vm');

/** Those whose speed or memory matters on a small computer. */
export const BUNDLED_COMMANDS = ['look', 'passes', 'run', 'safe'];

/** A stack trace should name the modules themselves. */
export const usesBundles = !process.env.KATRACK_DEBUG;

export const bundlePath = (name: string): string => fileURLToPath(new URL(`../../bundles/${name}.js`, import.meta.url));
export const codeCachePath = (name: string): string => `${bundlePath(name)}.cache`;

/** V8 passes over a code cache that another release of it has made. */
export function runBundle(name: string): InstanceType<typeof Script> {
  const filename = bundlePath(name);
  const cachedData = existsSync(codeCachePath(name)) ? readFileSync(codeCachePath(name)) : undefined;
  const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData });
  const start = script.runInThisContext() as (require: NodeJS.Require, url: string) => void;
  start(createRequire(filename), pathToFileURL(filename).href);
  return script;
}
