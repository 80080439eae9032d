import { byId, html } from './dom.js';
import { clockTime, dayAndTime, duration, figure } from './words.js';

const note = (text, style = 'dim') => html('tr', {}, html('td', { colspan: 3, class: style }, text));

const row = (name, time, detail, last) =>
  html(
    'tr',
    {},
    html('td', {}, name, html('br'), html('time', {}, dayAndTime(time))),
    html('td', { class: 'dim' }, detail),
    html('td', {}, last),
  );

export function showPasses(passes, canCommand) {
  const rows = passes.map(({ targetId, name, aos, maxElevationDeg, usableSeconds }) => {
    const button = html('button', { 'data-target': targetId, 'aria-label': `Track ${name}` }, 'Track');
    button.disabled = !canCommand;
    return row(name, aos, `peak ${figure(maxElevationDeg, 0, '°')}, usable ${duration(usableSeconds)}`, button);
  });
  byId('passes').replaceChildren(...(rows.length ? rows : [note('No pass is in sight')]));
}

export function showLegs(legs, problems) {
  const rows = legs.map(({ name, from, to, entry, transmit }) =>
    row(name, from, `until ${clockTime(to)}, by ${entry}`, transmit ? 'transmits' : 'silent'),
  );
  byId('legs').replaceChildren(
    ...problems.map((problem) => note(problem, 'warning')),
    ...(rows.length ? rows : [note('Nothing is scheduled')]),
  );
}

export function showEvents(events) {
  const items = events.map(({ time, severity, code, message }) => {
    const style = ['warning', 'error'].includes(severity) ? severity : 'dim';
    return html('li', {}, html('time', {}, clockTime(time)), ' ', html('b', { class: style }, code), ' ', message);
  });
  byId('events').replaceChildren(...(items.length ? items : [html('li', { class: 'dim' }, 'None yet')]));
}
