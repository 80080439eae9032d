// Joins the pass predictions to the core, and answers questions about the catalogue.
import { controlModeOf, type SupervisorSnapshot } from '../../../state-machines/supervisor/chart.js';
import type { StationApi, StationQueries } from '../../contract/index.js';
import type { FeaturePlugin } from '../feature.js';
import { type Focus, PassPredictions } from './pass-predictions.js';
import { passesReport } from './report.js';

const MOST_PASSES = 60;

export function passesPlugin(): FeaturePlugin<Pick<StationApi & StationQueries, 'passes' | 'search' | 'passesOf'>> {
  return {
    join({ supervisor, planner, clock, publisher, news }) {
      const predictions = new PassPredictions(planner, clock, (report) => publisher.publish('passes', report));
      const refresh = (): void => void predictions.refresh();
      // The first prediction waits for the charts' start, so that a resumed target reaches the planner before it.
      news.started.on(() => predictions.start(trackedQuery(supervisor.snapshot)));
      news.supervisorChanged.on(() => predictions.focus(trackedQuery(supervisor.snapshot)));
      news.catalogueChanged.on(refresh);
      news.skyChanged.on(refresh);
      news.noticed.on(({ type }) => type === 'clockTrusted' && refresh());
      return {
        offers: {
          passes: () => predictions.report,
          search: (text) => planner.search(text, clock.utcMs()),
          async passesOf(target, hours, profile) {
            const nowMs = clock.utcMs();
            return passesReport(
              await planner.predictPasses(target, nowMs, { hours, most: MOST_PASSES }, { profile }),
              nowMs,
            );
          },
        },
        stop: () => predictions.stop(),
      };
    },
  };
}

/** The target that an operator or a modem has asked for, as it was named. */
function trackedQuery(snapshot: SupervisorSnapshot): Focus {
  const { order, modem } = snapshot.context;
  if (controlModeOf(snapshot) === 'modem') return { target: modem.query };
  return order?.type === 'track' ? order : {};
}
