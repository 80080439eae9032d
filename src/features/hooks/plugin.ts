// Joins the hooks to the core: each event goes to the hooks that name its code, and their results become events.
import { readSecret } from '../../support/secret.js';
import type { FeaturePlugin, FeatureSettings } from '../feature.js';
import { HookDispatcher } from './dispatcher.js';
import { HookThread } from './hook-thread.js';
import type { hookKeys } from './settings.js';

export function hooksPlugin({
  hooks = [],
  dataDir,
  folder = dataDir,
}: FeatureSettings<typeof hookKeys>): FeaturePlugin {
  // The tokens are read now, so that a bad one is found before anything starts.
  const ready = hooks.map(({ token, ...hook }) => ({ ...hook, token: token && readSecret(token, folder) }));
  return {
    join(core) {
      const dispatcher = new HookDispatcher(ready, core, { folder, dataDir });
      return {
        serve({ hookRunner }) {
          dispatcher.begin(hookRunner ?? new HookThread());
          // The hooks outlast the other services, because the station's shutdown ends a contact.
          return () => {};
        },
        stop: () => dispatcher.stop(),
      };
    },
  };
}
