import { z } from 'zod';
import type { Route } from '../antenna/routes.js';
import { MAX_RATE_HZ } from '../hardware/drives/firmata/protocol.js';
import { linesOf } from '../hardware/gpio/header.js';
import { stagedTable, tableProblem, WIRINGS } from '../hardware/switches/truth-table.js';
import { WAY } from '../hardware/switches/template.js';
import type { AxisSpec } from '../control/ports.js';
import { integerIn, numberIn, section } from '../support/schema.js';

const lineNumber = integerIn(0, 511);
const flag = (fallback: boolean) => z.boolean().default(fallback);
const line = (activeLow: boolean) => section({ line: lineNumber, activeLow: flag(activeLow) });
const text = z.preprocess((value) => (typeof value === 'number' ? String(value) : value), z.string().min(1));
const template = text.refine((value) => value.includes(WAY), `must hold ${WAY}`);

const wiring = z.union([z.enum(WIRINGS), z.array(z.array(z.literal([0, 1])))], {
  error: `must be ${WIRINGS.join(', ')}, or a table with a row of 0s and 1s for each way`,
});
const lineGroup = { lines: z.array(lineNumber).min(1), activeLow: flag(false) };

const gpioSwitch = section({
  type: z.literal('gpio'),
  ...lineGroup,
  wiring,
  pulseMs: numberIn(1, 1000).optional(),
  indicators: section({ ...lineGroup, wiring: wiring.default('one-hot') }).optional(),
});

const textSwitch = section({
  type: z.literal('text'),
  host: z.string().min(1).optional(),
  port: integerIn(1, 65535).default(23),
  device: z.string().min(1).optional(),
  baudRate: integerIn(300, 4_000_000).default(9600),
  lineEnd: z.string().default('\r\n'),
  login: z.array(text).default([]),
  select: template,
  selectReply: text.optional(),
  query: text.optional(),
  queryReply: template.default(WAY),
  ways: z.array(text).optional(),
})
  .refine(({ host, device }) => !host !== !device, 'needs either host, for TCP, or device, for a serial port')
  .refine(({ selectReply, query }) => selectReply ?? query, 'needs selectReply or query, to confirm that it has moved');

const switchSchema = z.discriminatedUnion('type', [gpioSwitch, textSwitch], {
  error: ({ code }) => (code === 'invalid_union' ? 'must be gpio or text' : undefined),
});

export const hardwareSchema = section({
  gpioChip: z.string().min(1).optional(),
  board: section({ port: z.string().min(1), reverseMotor: flag(false), reverseEncoder: flag(false) }),
  transmit: line(false),
  // A broken wire must read as pressed.
  emergencyStop: line(true),
  switch: switchSchema,
  // Asserted for left-hand.
  polarisation: line(false).optional(),
});

export type HardwareConfig = z.output<typeof hardwareSchema>;
export type SwitchConfig = HardwareConfig['switch'];

/** What is wrong with the hardware, given the antenna and the axis that it has to serve. */
export function hardwareProblems(
  hardware: HardwareConfig,
  routes: Route[],
  axis: AxisSpec,
  timeoutMs: number,
): string[] {
  const gpio = hardware.switch.type === 'gpio' ? hardware.switch : undefined;
  const problems = switchProblems(hardware.switch, routes, timeoutMs).map((problem) => `hardware.switch${problem}`);
  const lines = linesOf({ ...hardware, switch: gpio });
  const twice = lines.find((number, index) => lines.indexOf(number) !== index);
  if (twice !== undefined) problems.push(`hardware: GPIO ${twice} is given two jobs`);
  for (const key of ['stepsPerTurn', 'encoderCountsPerTurn'] as const) {
    const rateHz = Math.round((axis[key] * axis.maxSpeedDegS) / 360);
    if (rateHz > MAX_RATE_HZ) {
      problems.push(`axis.${key} makes ${rateHz} a second at full speed, and the board handles ${MAX_RATE_HZ}`);
    }
  }
  return problems;
}

function switchProblems(config: SwitchConfig, routes: Route[], timeoutMs: number): string[] {
  const ways = routes.length;
  if (config.type === 'text') {
    const distinct = new Set(config.ways?.map((name) => name.toLowerCase())).size;
    // Two stages are not numbered as the beams are.
    const staged = routes.some(({ input }) => input > 0);
    return (!config.ways && !staged) || (distinct === ways && config.ways?.length === ways)
      ? []
      : [`.ways must name ${ways} different ways`];
  }
  const { indicators, pulseMs } = config;
  const table = stagedTable(config.wiring, routes);
  const selectProblem = tableProblem(table, ways, config.lines.length);
  const indicatorProblem =
    indicators && tableProblem(stagedTable(indicators.wiring, routes), ways, indicators.lines.length);
  return [
    selectProblem && `: ${selectProblem}`,
    indicatorProblem && `.indicators: ${indicatorProblem}`,
    pulseMs &&
      table.some((row) => !row.includes(1)) &&
      '.pulseMs: one way has no coil to pulse; use one-hot or a table',
    pulseMs && pulseMs > timeoutMs / 2 && '.pulseMs must be at most half of switch.timeoutMs',
  ].filter((problem) => typeof problem === 'string');
}
