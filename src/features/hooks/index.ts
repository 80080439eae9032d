// The hooks feature: on an event, it runs a program or posts to an address.
import { defineFeature, UNUSED } from '../feature.js';
import { hookKeys } from './settings.js';

export default defineFeature({
  keys: hookKeys,
  load: async (settings) => (settings.hooks?.length ? (await import('./plugin.js')).hooksPlugin(settings) : UNUSED),
});
