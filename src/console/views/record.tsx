// The view of what has happened: each pass, planned against achieved, and the journal.
import { useState } from 'preact/hooks';
import type { JournalEntry } from '../../contract/journal.js';
import type { PassRecord, PassTrace } from '../../contract/reports.js';
import { describeEntry, describeOutcome, describeSignal, describeVolume, lossesOf } from '../../contract/words.js';
import type { Desk } from '../desk.js';
import { Card, List, When } from '../parts/layout.js';
import { recordedGain } from '../plots/gain-data.js';
import { GainPlot } from '../plots/gain-plot.js';
import { useQuery } from '../use-query.js';
import { dayAndTime, duration, figure } from '../words.js';

const FIRST_LISTED = 25;
/** The most entries that the server lists in one answer. */
const MOST_LISTED = 1000;
/** An event reaches the journal on disk a moment after it reaches the page, so the journal is read again this often. */
const JOURNAL_MS = 5000;

const KINDS = { '': 'Everything', transmit: 'Transmissions', command: 'Commands', event: 'Events' };

export function RecordView({ desk }: { desk: Desk }) {
  const [day, setDay] = useState('');
  if (!desk.canQuery) {
    return (
      <Card title="Record">
        <p>The history and the journal are kept at the station. Open its own page to read them.</p>
      </Card>
    );
  }
  const range: Record<string, string> = day ? { from: `${day}T00:00:00Z`, to: `${day}T23:59:59.999Z` } : {};
  return (
    <>
      <div class="span-12 row">
        <label class="medium">
          Only this day, in UTC
          <input id="day" type="date" value={day} onChange={({ currentTarget }) => setDay(currentTarget.value)} />
        </label>
      </div>
      <History range={range} version={`${desk.station.record?.to}`} />
      <Journal range={range} version={`${Math.floor(desk.nowMs / JOURNAL_MS)}`} />
    </>
  );
}

interface ListingProps {
  range: Record<string, string>;
  version: string;
}

function History({ range, version }: ListingProps) {
  const [last, setLast] = useState(FIRST_LISTED);
  const [opened, setOpened] = useState('');
  const { value: records, error } = useQuery<PassRecord[]>('history', { ...range, last: String(last) }, version);
  return (
    <Card title="Passes" span={6}>
      <List
        id="history"
        label="Passes on record, newest first"
        empty={error ?? (records ? 'No pass is on record' : 'Reading…')}
      >
        {(records ?? []).map((record) => {
          const key = `${record.targetId} ${record.from}`;
          const toggle = (): void => setOpened(key === opened ? '' : key);
          return <RecordRow key={key} record={record} isOpen={key === opened} onToggle={toggle} />;
        })}
      </List>
      <ListingEnd name="history" query={range} listed={records?.length} last={last} onMore={setLast} />
    </Card>
  );
}

function RecordRow({ record, isOpen, onToggle }: { record: PassRecord; isOpen: boolean; onToggle: () => void }) {
  const { name, from, plannedUsableSeconds, usableSeconds, transmitSeconds, rmsErrorDeg, missed } = record;
  const losses = lossesOf(record).map(([cause, seconds]) => `${cause} ${duration(seconds)}`);
  const signal = describeSignal(record);
  return (
    <li>
      <div>
        <b>{name}</b> <When time={from} />
        <p class="dim">
          Usable {duration(usableSeconds)} of {duration(plannedUsableSeconds)} planned, transmitted{' '}
          {duration(transmitSeconds)}, RMS error {figure(rmsErrorDeg, 2, '°')}
          {record.entry !== undefined && `, for ${record.entry}`}
          {describeVolume(record) && `, ${describeVolume(record)}`}
        </p>
        {signal && <p class="dim">Signal: {signal}</p>}
        <p class={missed || record.faults.length > 0 ? 'error' : 'dim'}>
          Outcome: {describeOutcome(record)}
          {losses.length > 0 && `. Lost: ${losses.join(', ')}`}
        </p>
      </div>
      {!missed && (
        <button aria-label={`Plot of ${name} at ${dayAndTime(from)}`} aria-expanded={isOpen} onClick={onToggle}>
          Plot
        </button>
      )}
      {isOpen && <Trace record={record} />}
    </li>
  );
}

function Trace({ record: { targetId, from } }: { record: PassRecord }) {
  const { value, error } = useQuery<PassTrace>('trace', { targetId, from });
  return (
    <div class="whole">
      {value ? (
        <GainPlot id="trace" data={recordedGain(value)} />
      ) : (
        <p class="dim">{error ? `No plot: ${error}` : 'Reading…'}</p>
      )}
    </div>
  );
}

function Journal({ range, version }: ListingProps) {
  const [last, setLast] = useState(FIRST_LISTED);
  const [kind, setKind] = useState('');
  const query = { ...range, ...(kind && { kind }) };
  const { value: entries, error } = useQuery<JournalEntry[]>('journal', { ...query, last: String(last) }, version);
  return (
    <Card title="Journal" span={6}>
      <label class="medium">
        Show
        <select id="kind" value={kind} onChange={({ currentTarget }) => setKind(currentTarget.value)}>
          {Object.entries(KINDS).map(([value, words]) => (
            <option key={value} value={value}>
              {words}
            </option>
          ))}
        </select>
      </label>
      <List
        id="journal"
        label="The journal, newest first"
        empty={error ?? (entries ? 'Nothing is on record' : 'Reading…')}
      >
        {(entries ?? []).map((entry) => (
          <li key={entry.seq}>
            <div>
              <When time={entry.time} /> {entry.clockTrusted === false && '(by an untrusted clock) '}
              <b>{entry.kind}</b> {describeEntry(entry)}
            </div>
          </li>
        ))}
      </List>
      <ListingEnd name="journal" query={query} listed={entries?.length} last={last} onMore={setLast} />
    </Card>
  );
}

interface EndProps {
  name: string;
  query: Record<string, string>;
  listed: number | undefined;
  last: number;
  onMore: (last: number) => void;
}

function ListingEnd({ name, query, listed = 0, last, onMore }: EndProps) {
  return (
    <div class="row">
      {listed >= last && last < MOST_LISTED && (
        <button id={`more-${name}`} onClick={() => onMore(Math.min(MOST_LISTED, 4 * last))}>
          Show more
        </button>
      )}
      <a
        id={`export-${name}`}
        class="button"
        download
        href={`api/${name}?${new URLSearchParams({ ...query, format: 'csv' })}`}
      >
        Export the {name} as CSV
      </a>
    </div>
  );
}
