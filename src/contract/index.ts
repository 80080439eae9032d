// All that outsiders see of a station: commands, inputs, events and reports.
export * from './commands.js';
export * from './contacts.js';
export * from './events.js';
export * from './inputs.js';
export * from './journal.js';
export * from './lockouts.js';
export * from './queries.js';
export * from './reports.js';
export * from './state.js';
export * from './station-api.js';
export * from './telemetry.js';
