// Which select lines to assert for each way of a switch, for the named wirings and for two stages of switches.

/** A row for each way, and in it a column for each line: 1 where the line is asserted. */
export type TruthTable = readonly (readonly number[])[];

export const WIRINGS = ['binary', 'one-hot', 'tree'] as const;
export type Wiring = (typeof WIRINGS)[number];

export function truthTable(wiring: Wiring | TruthTable, ways: number): TruthTable {
  const table = (lines: number, bit: (way: number, line: number) => number): TruthTable =>
    Array.from({ length: ways }, (_, way) => Array.from({ length: lines }, (_, line) => bit(way, line)));
  switch (wiring) {
    case 'binary':
      return table(Math.ceil(Math.log2(ways)), (way, line) => (way >> line) & 1);
    case 'one-hot':
      return table(ways, (way, line) => Number(way === line));
    case 'tree': {
      const upper = upperBranches(ways);
      return table(ways - 1, (way, line) => Number(way >= upper[line]!.from && way < upper[line]!.to));
    }
    default:
      return wiring;
  }
}

/**
 * The table for beams behind one or two stages of switches. A named wiring applies to each stage: the lines that choose
 * the panel come first, and then those that all the second-stage switches share.
 */
export function stagedTable(
  wiring: Wiring | TruthTable,
  routes: readonly { panel: number; input: number }[],
): TruthTable {
  if (typeof wiring !== 'string') return wiring;
  const tableOf = (stage: 'panel' | 'input'): TruthTable => {
    const ways = new Set(routes.map((route) => route[stage])).size;
    // A stage with one way has no switch, and so no lines.
    return ways > 1 ? truthTable(wiring, ways) : [[]];
  };
  const panels = tableOf('panel');
  const inputs = tableOf('input');
  return routes.map(({ panel, input }) => [...panels[panel]!, ...inputs[input]!]);
}

/** For each two-way switch, root first and then level by level, the ways behind its asserted side. */
function upperBranches(ways: number): { from: number; to: number }[] {
  const queue = [{ from: 0, to: ways }];
  const branches = [];
  for (const { from, to } of queue) {
    if (to - from < 2) continue;
    const middle = Math.ceil((from + to) / 2);
    branches.push({ from: middle, to });
    queue.push({ from, to: middle }, { from: middle, to });
  }
  return branches;
}

/** What is wrong with using a table for that many ways and lines, if anything. */
export function tableProblem(table: TruthTable, ways: number, lines: number): string | undefined {
  if (table.length !== ways) return `the table has ${table.length} rows, but the switch has ${ways} ways`;
  const odd = table.find((row) => row.length !== lines);
  if (odd) return `this wiring of ${ways} ways takes ${odd.length} lines, not ${lines}`;
  if (new Set(table.map(String)).size < ways) return 'two ways have the same row in the table';
  return undefined;
}
