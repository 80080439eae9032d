import { chart } from './setup.js';

/** The transmit line is high exactly while this region is in `on`. */
export const transmit = chart.createStateConfig({
  initial: 'disabled',
  states: {
    disabled: { entry: 'muteTransmitter', on: { TRANSMIT: { guard: 'enables', target: 'requested' } } },
    requested: {
      initial: 'inhibited',
      on: { TRANSMIT: { guard: 'disables', target: 'disabled' } },
      states: {
        inhibited: { on: { GATE_OPEN: { guard: 'interlockClosed', target: 'on' } } },
        on: {
          entry: 'keyTransmitter',
          exit: 'muteTransmitter',
          on: { GATE_SHUT: 'inhibited' },
          always: { guard: 'interlockOpen', target: 'inhibited' },
        },
      },
    },
  },
});
