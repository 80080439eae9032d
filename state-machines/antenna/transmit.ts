// The antenna chart's transmit region. The transmit line is high exactly while it is in `on`.
import { chart } from './setup.js';

export const transmit = chart.createStateConfig({
  initial: 'disabled',
  states: {
    disabled: {
      entry: ['muteTransmitter', 'dropRequest'],
      on: { TRANSMIT: { guard: 'operating', target: 'requested', actions: 'keepRequest' } },
    },
    requested: {
      initial: 'inhibited',
      on: {
        TRANSMIT: { actions: 'keepRequest' },
        CARRY_OVER: { guard: 'operatorRequested', actions: 'carryRequestOver' },
        WITHDRAW: 'disabled',
        REQUEST_ENDED: 'disabled',
      },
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
