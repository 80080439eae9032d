// Runs jobs on cron schedules.
import { schedule } from 'node-cron';

const quiet = { info: () => {}, warn: () => {}, error: () => {}, debug: () => {} };

/** Runs a job on a cron schedule, in UTC, which has no daylight saving. Returns the function that stops it. */
export function onCron(expression: string, job: () => void): () => void {
  // Whatever zone it is given, node-cron 4.6 spins through the hour that the host's own zone repeats in autumn.
  process.env.TZ = 'UTC';
  // Its own logger would write plain text into the JSON log.
  const task = schedule(expression, job, { timezone: 'UTC', logger: quiet });
  return () => void task.destroy();
}
