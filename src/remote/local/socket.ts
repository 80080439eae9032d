// The control socket in a station's data folder, and the lines of JSON that cross it.
import { createHash } from 'node:crypto';
import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type {
  ContactReport,
  Reply,
  ScheduleReport,
  StationEvent,
  StationState,
  Telemetry,
} from '../../contract/index.js';
import type { Clock } from '../../support/clock.js';
import { LineSplitter } from '../../support/lines.js';
import type { Connection } from '../../support/network.js';
import { jsonIn } from '../../support/text.js';

const NAME = 'control.sock';

/** The line by which a client asks for telemetry, for as long as it stays. */
export const WATCH_TELEMETRY = { watch: 'telemetry' } as const;

/** The line by which a client asks once for the contacts. */
export const ASK_CONTACTS = { ask: 'contacts' } as const;

/** The line by which a client asks once for the `schedule` report. */
export const ASK_SCHEDULE = { ask: 'schedule' } as const;

/** What the station sends. A client sends bare commands, a blank line to be greeted, or one of the lines above. */
export type LocalMessage =
  | { topic: 'hello'; id: string; state: StationState; telemetry: Telemetry }
  | { topic: 'state'; report: StationState }
  | { topic: 'telemetry'; report: Telemetry }
  | { topic: 'event'; report: StationEvent }
  | { topic: 'contacts'; report: ContactReport[] }
  | { topic: 'schedule'; report: ScheduleReport }
  | { topic: 'reply'; report: Reply };

export const socketFileIn = (dataDir: string): string => join(dataDir, NAME);

/** Gives a data folder the same key by whichever link it is reached, and even after the folder has been deleted. */
export const dataDirKey = (dataDir: string): string => createHash('sha256').update(realPathOf(dataDir)).digest('hex');

function realPathOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return dirname(path) === path ? path : join(realPathOf(dirname(path)), basename(path));
  }
}

/**
 * `take` gets undefined for a line that is not JSON, and how long ago the line began to arrive. A line past the limit
 * closes the connection.
 */
export function onJsonLines(
  socket: Connection,
  clock: Clock,
  maxCharacters: number,
  take: (value: unknown, waitedMs: number) => void,
): void {
  const splitter = new LineSplitter();
  let beganMonoMs = 0;
  socket.setEncoding('utf8').on('data', (chunk: string) => {
    const nowMonoMs = clock.monoMs();
    if (splitter.heldCharacters === 0) beganMonoMs = nowMonoMs;
    for (const { text } of splitter.split(chunk)) {
      if (text.trim() !== '') take(jsonIn(text), clock.monoMs() - beganMonoMs);
      beganMonoMs = nowMonoMs;
    }
    if (splitter.heldCharacters > maxCharacters) socket.destroy();
  });
}
