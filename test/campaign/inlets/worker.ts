// A thread of the campaign through the inlets. It answers each seed with its outcome, and shrinks a failing file.
import { parentPort } from 'node:worker_threads';
import { Planner } from '../../../src/core/planner/planner.js';
import { outcomeThroughInlets } from './play.js';
import { shrunk } from './shrink.js';

// The list of coming passes steers nothing, and a whole day of it would take a third of the campaign's time.
const { predictPasses } = Planner.prototype;
Planner.prototype.predictPasses = function (query, nowMs, _limits, terms) {
  return predictPasses.call(this, query, nowMs, { hours: 0.25, most: 2 }, terms);
};

parentPort.on('message', async ({ toShrink, ...scenario }) => {
  parentPort.postMessage(toShrink ? { file: await shrunk(toShrink) } : await outcomeThroughInlets(scenario));
});
