// The three lists of a station's page: coming passes, scheduled contacts and events.
import type { PassesReport } from '../contract/reports.js';
import type { StreamedEvent, StreamedSchedule } from '../contract/stream.js';
import { byId, html } from './dom.js';
import { clockTime, dayAndTime, duration, figure } from './words.js';

function noteRow(text: string, style = 'dim'): HTMLElement {
  return html('tr', {}, html('td', { colspan: 3, class: style }, text));
}

function targetRow(name: string, time: string, detail: string, lastCell: Node | string): HTMLElement {
  return html(
    'tr',
    {},
    html('td', {}, name, html('br'), html('time', {}, dayAndTime(time))),
    html('td', { class: 'dim' }, detail),
    html('td', {}, lastCell),
  );
}

export function showPasses(passes: PassesReport['passes'], canCommand: boolean): void {
  const rows = passes.map(({ targetId, name, aos, maxElevationDeg, usableSeconds }) => {
    const button = html('button', { 'data-target': targetId, 'aria-label': `Track ${name}` }, 'Track');
    button.disabled = !canCommand;
    return targetRow(name, aos, `peak ${figure(maxElevationDeg, 0, '°')}, usable ${duration(usableSeconds)}`, button);
  });
  if (rows.length === 0) rows.push(noteRow('No pass is in sight'));
  byId('passes').replaceChildren(...rows);
}

export function showSchedule({ legs, problems }: StreamedSchedule): void {
  const warnings = problems.map((problem) => noteRow(problem, 'warning'));
  const rows = legs.map(({ name, from, to, entry, transmit }) =>
    targetRow(name, from, `until ${clockTime(to)}, by ${entry}`, transmit ? 'transmits' : 'silent'),
  );
  if (rows.length === 0) rows.push(noteRow('Nothing is scheduled'));
  byId('legs').replaceChildren(...warnings, ...rows);
}

export function showEvents(events: StreamedEvent[]): void {
  const items = events.map(({ time, severity, code, message }) => {
    const style = ['warning', 'error'].includes(severity) ? severity : 'dim';
    return html('li', {}, html('time', {}, clockTime(time)), ' ', html('b', { class: style }, code), ' ', message);
  });
  if (items.length === 0) items.push(html('li', { class: 'dim' }, 'None yet'));
  byId('events').replaceChildren(...items);
}
