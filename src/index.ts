// The library. All that is exported here is kept working in later releases.
export { type Antenna, createAntenna } from './antenna/antenna.js';
export type { Beam } from './antenna/beam.js';
export { type ButlerMatrix, butlerMatrix } from './antenna/butler.js';
export type { AntennaDesign } from './antenna/design.js';
export type { Tuning } from './antenna/feeds.js';
export { type AntennaFigures, antennaFigures } from './antenna/figures.js';
export type { Catalogue } from './ephemeris/catalogue.js';
export { loadCatalogue, parseCatalogue } from './ephemeris/read.js';
export { dopplerShiftHz } from './geometry/doppler.js';
export type { Site } from './geometry/earth.js';
export { type Look, Observer } from './geometry/observer.js';
export type { Target } from './geometry/target.js';
export { findPasses, type Pass, type PassList, type PassSearch } from './planning/passes.js';
export { antennaDesign, type AntennaOptions } from './config/antenna.js';
export type { Command, Reply, StationEvent, StationState, Telemetry } from './contract/index.js';
export { InputError } from './support/errors.js';
