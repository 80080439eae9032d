// The view for planning: search the catalogue, see the passes on a timeline, and book them.
import { useState } from 'preact/hooks';
import type { CatalogueAnswer, CatalogueEntry } from '../../contract/queries.js';
import type { PassesReport } from '../../contract/reports.js';
import type { Desk } from '../desk.js';
import { Card, List } from '../parts/layout.js';
import { Timeline } from '../plots/timeline.js';
import { useQuery } from '../use-query.js';
import { figure } from '../words.js';
import { plannedContacts } from './contacts.js';
import { PassList, PassListEnd } from './pass-list.js';

const WINDOWS_HOURS = [1, 3, 12, 48, 168];
/** The list is fetched again this often, so that passes which have ended make room for new ones. */
const ASK_AGAIN_MS = 600_000;

export function PassesView({ desk }: { desk: Desk }) {
  const { station, nowMs } = desk;
  const [chosen, setChosen] = useState<CatalogueEntry>();
  const [hours, setHours] = useState(12);
  const [transmit, setTransmit] = useState(false);
  // The station makes its own list of passes afresh when its catalogue or its sky changes, so that list's time shows
  // when to ask again.
  const version = `${station.passes?.time} ${Math.floor(nowMs / ASK_AGAIN_MS)}`;
  const query = desk.canQuery ? { target: chosen?.id ?? '*', hours: String(hours) } : undefined;
  const answer = useQuery<PassesReport>('passes', query, version);
  const report = desk.canQuery ? (answer.isCurrent ? answer.value : undefined) : station.passes;
  const passes = (report?.passes ?? []).filter(({ aos }) => !(Date.parse(aos) > nowMs + hours * 3_600_000));
  const isSearching = desk.canQuery && !answer.isCurrent;
  return (
    <>
      {desk.canQuery && <Search version={version} chosen={chosen} onChoose={setChosen} />}
      <Card title={chosen ? `Passes of ${chosen.name}` : 'Next passes'} span={desk.canQuery ? 7 : undefined}>
        <div class="row">
          <label class="short">
            Look ahead
            <select id="hours" value={hours} onChange={({ currentTarget }) => setHours(Number(currentTarget.value))}>
              {WINDOWS_HOURS.map((option) => (
                <option key={option} value={option}>
                  {option} h
                </option>
              ))}
            </select>
          </label>
          <label class="tick">
            <input id="book-transmit" type="checkbox" checked={transmit} onChange={() => setTransmit(!transmit)} /> Book
            to transmit
          </label>
          {chosen && (
            <button id="all-passes" onClick={() => setChosen(undefined)}>
              All satellites
            </button>
          )}
        </div>
        {Number.isFinite(nowMs) && (
          <Timeline passes={passes} legs={plannedContacts(station.schedule)} nowMs={nowMs} hours={hours} />
        )}
        <PassList
          desk={desk}
          passes={passes}
          transmit={transmit}
          empty={isSearching ? 'Searching…' : (answer.error ?? `No usable pass in the next ${hours} h`)}
        />
        <PassListEnd report={report} untilMs={nowMs + hours * 3_600_000} />
      </Card>
    </>
  );
}

interface SearchProps {
  version: string;
  chosen: CatalogueEntry | undefined;
  onChoose: (entry: CatalogueEntry) => void;
}

function Search({ version, chosen, onChoose }: SearchProps) {
  const [text, setText] = useState('');
  const { value, error } = useQuery<CatalogueAnswer>('catalogue', { search: text }, version);
  const objects = value?.objects ?? [];
  const nothing = value?.size === 0 ? 'The catalogue is empty; load a file under Setup' : 'Nothing matches';
  return (
    <Card title="Catalogue" span={5}>
      <label>
        Search by name, number or designator, or for geo:9E, sun or moon
        <input
          id="search"
          type="search"
          autocomplete="off"
          maxLength={200}
          value={text}
          onInput={({ currentTarget }) => setText(currentTarget.value)}
        />
      </label>
      <p id="matches" class="dim" role="status">
        {value && `${value.matches} found, of ${value.size} objects`}
        {value && value.matches > objects.length && `; the first ${objects.length} are shown`}
      </p>
      <List id="objects" label="Objects found" empty={error ?? (value ? nothing : 'Searching…')} short>
        {objects.map((entry) => (
          <li key={entry.id}>
            <div>
              <b>{entry.name}</b>
              <p class="dim">{detailsOf(entry)}</p>
            </div>
            <button
              aria-label={`Passes of ${entry.name}`}
              aria-pressed={entry.id === chosen?.id}
              onClick={() => onChoose(entry)}
            >
              Passes
            </button>
          </li>
        ))}
      </List>
    </Card>
  );
}

function detailsOf({ id, designator, epoch, elevationDeg }: CatalogueEntry): string {
  const place = elevationDeg === null ? 'no position now' : `now at ${figure(elevationDeg, 0, '°')}`;
  return [id, designator, place, epoch && `epoch ${epoch.slice(0, 10)}`].filter(Boolean).join(', ');
}
