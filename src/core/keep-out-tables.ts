// Carries the keep-outs' tables from the planner, which works them out, to the gate.
import { KeepOuts, type KeepOutSpec, type KeepOutTables } from '../compliance/keep-out.js';
import type { PlanRules } from '../planning/rules.js';

/** A profile that has an uplink frequency of its own has other lobes, and so its own tables. */
export interface AllKeepOutTables {
  station: KeepOutTables;
  profiles: Map<string, KeepOutTables | undefined>;
}

export function keepOutTablesOf({ keepOuts, profiles = new Map() }: PlanRules): AllKeepOutTables {
  return {
    station: keepOuts.tables,
    profiles: new Map([...profiles].map(([name, profile]) => [name, profile.keepOuts?.tables])),
  };
}

/** Changes the rules in place, since the gate holds them. */
export function takeKeepOutTables(rules: PlanRules, spec: KeepOutSpec, { station, profiles }: AllKeepOutTables): void {
  rules.keepOuts = new KeepOuts(spec, station.site, rules.antenna);
  rules.keepOuts.tables = station;
  for (const [name, profile] of rules.profiles ?? []) {
    if (!profile.antenna) continue;
    // Keep-outs that are given no tables forbid everything.
    profile.keepOuts = new KeepOuts(spec, station.site, profile.antenna);
    profile.keepOuts.tables = profiles.get(name) ?? profile.keepOuts.tables;
  }
}
