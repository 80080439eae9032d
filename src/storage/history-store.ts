// history/: the record of each pass.
import { join } from 'node:path';
import { type PassRecord, recordSchema } from '../contract/reports.js';
import { AppendLog } from './append-log.js';

export class HistoryStore extends AppendLog<PassRecord> {
  constructor(dataDir: string, maxMb: number) {
    super(join(dataDir, 'history'), recordSchema, maxMb);
  }
}
