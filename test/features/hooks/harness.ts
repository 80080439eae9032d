// What the tests of hooks share: a station in virtual time whose hooks run, and one call of a hook.
import { readFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import hooksFeature from '../../../src/features/hooks/index.js';
import { hookKeys } from '../../../src/features/hooks/settings.js';
import { FEATURES } from '../../../src/features/index.js';
import { scratchFolder } from '../../helpers/files.js';
import { idleStation } from '../../helpers/station.js';

/** `hooks` is as in a station file. Without a `hookRunner`, real programs run in the hooks' own thread. */
export async function hookedStation(hooks, { hookRunner, ...options } = {}) {
  const site = await idleStation({ hooks: hookKeys.hooks.parse(hooks), ...options });
  const feature = site.station.features[FEATURES.indexOf(hooksFeature)];
  feature.serve({ hookRunner });
  if (!hookRunner) onTestFinished(() => feature.stop());
  return { ...site, results: () => site.events.filter(({ code }) => code.startsWith('HOOK_')) };
}

/** A runner that runs nothing. A call that `hangs` picks out lasts until `release`, or until the shutdown. */
export function pretendRunner(hangs = () => false) {
  const calls = [];
  const hanging = [];
  const endAll = (result) => hanging.splice(0).forEach((resolve) => resolve(result));
  const done = { ok: true, outcome: 'is done' };
  return {
    calls,
    codes: () => calls.map(({ event }) => event.code),
    async run(call) {
      calls.push(call);
      return hangs(call) ? new Promise((resolve) => hanging.push(resolve)) : done;
    },
    release() {
      hangs = () => false;
      endAll(done);
    },
    stop: async () => endAll({ ok: false, outcome: 'was ended' }),
  };
}

export const EVENT = { time: '2026-01-01T00:00:00.000Z', severity: 'info', code: 'HOMED', message: 'Homed' };

/** The time limit only catches hangs, unless `fields` gives another. */
export function callOf(fields, { folder } = scratchFolder(onTestFinished)) {
  return { event: EVENT, stationId: 'roof', timeoutS: 60, folder, dataDir: folder, ...fields };
}

/** A process that has ended but that nobody has reaped does not count. */
export function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
