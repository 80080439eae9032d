// Starts the planner's thread, from its bundle or from the modules themselves.
import { runBundle, usesBundles } from '../support/bundle.js';

if (usesBundles) runBundle('planner');
else await import('./planner-worker.js');
