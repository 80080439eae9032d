// The page that lists every state, and every field of what a station reports and of what is streamed to it.
import * as z from 'zod';
import { PEAKING_MEANINGS, STATE_MEANINGS } from '../../contract/explanations/states.js';
import { MAX_INPUT_BYTES } from '../../contract/inputs.js';
import { commonLineFields } from '../../contract/journal.js';
import { PAYLOADS } from '../../contract/json-schemas.js';
import { fieldTable } from './commands-page.js';
import { allFields, type Field, type Group, groupsOf } from './fields.js';
import { code, linkTo, type Page, table } from './markdown.js';

type Report = Exclude<keyof typeof PAYLOADS, 'command' | 'journal' | `input-${string}`>;

const REPORTS: Record<Report, string> = {
  state:
    'The state says what the station is doing, and for whom. The station publishes it whenever it changes, and the broker retains it.',
  telemetry:
    'The telemetry says where the antenna points at one moment. Over MQTT, the station publishes it `mqtt.telemetryHz` times a second, in every state. [Why transmit is off](transmit-off.md) lists the values of `txOffReason`.',
  reply:
    'The station answers each [command](station-commands.md) with one reply. [Why a command is refused](refusals.md) lists the codes.',
  event: '[Events](events.md) and [Faults](faults.md) list the codes.',
  schedule:
    "The schedule report has the rules, the bookings and the plan that is made from them. In constellation mode, the plan is the constellation's. The broker retains this report.",
  contact:
    '`katrack contacts` and `GET /api/contacts` list the contacts of the last day and those to come. [Contacts](contacts.md) explains each status and reason.',
  handover:
    'The schedule and constellation mode announce each change of target, `handover.announceS` ahead, so that a modem can prepare. The range and the Doppler shifts are those at `acquireAt`.',
  passes:
    "This report lists up to 20 coming passes within 48 hours. They are those of the operator's or the modem's target, or else of the whole catalogue. For a large catalogue the list reaches less far, and `completeUntil` says how far. The broker retains this report.",
  sky: "The sky report has what a program needs to draw the station's sky. The broker retains it.",
  record:
    'The station stores and publishes a record when a pass or a contact ends, and once an hour for a target that stays up. `katrack history` lists the records. Records from an earlier release may lack the optional fields.',
  trace:
    'A trace has the curves that the page plots for one recorded pass. It is served over [HTTP](http.md), and not over MQTT.',
};

/** A group of fields that is at least this large is listed only once on the page. */
const LEAST_SHARED_FIELDS = 4;

export function reportsPage(): Page {
  const listed = new Map<string, string>();
  const tableOf = (name: string, groups: Group[]): string =>
    table(['Field', 'Value', 'Meaning'], rowsOf(groups, name, listed));
  const meanings = (name: string, texts: Record<string, string>): string =>
    table(
      [code(name), 'Meaning'],
      Object.entries(texts).map(([value, meaning]) => [code(value), meaning]),
    );
  const inputs = Object.entries(PAYLOADS).filter(([name]) => name.startsWith('input-'));
  return {
    file: 'reports.md',
    title: 'Reports and inputs',
    sources: ['src/contract'],
    blocks: [
      `A station reports in JSON, in the same form over [MQTT](mqtt.md) and [HTTP](http.md). The reports are ${Object.keys(REPORTS).map(linkTo).join(', ')}, and [the journal's entries](#journal-entries). Other programs stream [inputs](#inputs) to the station. The package has a JSON Schema for each, as \`katrack/schemas/NAME.json\`.`,
      'Times are in UTC, and the end of a name gives its unit. A field is null where it does not apply. An optional field may be left out, as by an earlier release, and a later release may add fields. In a name, `[]` stands for each item of a list.',
      '## States',
      meanings('state', STATE_MEANINGS),
      '## What the closed loop is doing',
      meanings('peaking', PEAKING_MEANINGS),
      ...Object.entries(REPORTS).flatMap(([name, purpose]) => [
        `## ${code(name)}`,
        purpose,
        tableOf(name, groupsOf(PAYLOADS[name as Report])),
      ]),
      '## Journal entries',
      'Each entry of [the journal](journal.md) has a `kind`, these fields, and the fields of its kind.',
      tableOf('journal', groupsOf(z.object(commonLineFields))),
      ...groupsOf(PAYLOADS.journal).flatMap((kind) => [
        `### Entries of the kind ${code(kind.form!)}`,
        kind.description,
        tableOf('journal', [{ ...kind, fields: kind.fields.filter(({ path }) => !(path in commonLineFields)) }]),
      ]),
      '## Inputs',
      `An input is a measurement that another program publishes to the station over MQTT, in at most ${MAX_INPUT_BYTES} bytes. It gets no reply. The station ignores a malformed input, and raises \`BAD_INPUT\`.`,
      ...inputs.flatMap(([name, validator]) => {
        const groups = groupsOf(validator);
        return [`### ${code(name.replace('-', '/'))}`, groups[0]!.description, fieldTable(allFields(groups))];
      }),
    ],
  };
}

/** `listed` remembers where each large group of fields was first listed, so that a repeat can refer to that place. */
function rowsOf(groups: Group[], report: string, listed: Map<string, string>): string[][] {
  return groups.flatMap(({ fields }) =>
    fields.flatMap((field) => {
      const inner = allFields(field.groups);
      const likeness = JSON.stringify(inner.map(({ path, description }) => [path.split('.').at(-1), description]));
      const earlier = inner.length >= LEAST_SHARED_FIELDS ? listed.get(likeness) : undefined;
      if (earlier) return [rowOf(field, ` It has the same fields as ${earlier}.`)];
      listed.set(likeness, `${code(field.path)} in ${linkTo(report)}`);
      return [rowOf(field), ...rowsOf(field.groups, report, listed)];
    }),
  );
}

function rowOf({ path, value, isRequired, default: fallback, description }: Field, note = ''): string[] {
  const isAlwaysThere = isRequired || fallback !== undefined;
  return [code(path), isAlwaysThere ? value : `${value}; optional`, description + note];
}
