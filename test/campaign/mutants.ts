// `npm run campaign:mutants` removes each guard in turn from a copy of the source. The campaign must then fail.
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { withCleanup } from '../bench/report.js';
import { projectPath, scratchFolder } from '../helpers/files.js';

const GATE = 'src/control/transmit/gate.ts';
const reason = (name) => [GATE, `return '${name}';`, ';'];
const INTERLOCK = ['state-machines/antenna/setup.ts', "and([stateIn('#connected'), ", 'and(['];

// Where two layers guard the same thing, both go: either alone is enough, which is why there are two.
const GUARDS = {
  'the threshold': [reason('off-beam')],
  'the mask': [reason('below-mask')],
  'the keep-outs': [reason('keep-out')],
  'the trusted clock': [reason('clock-untrusted')],
  'muting for the switch': [INTERLOCK, [GATE, /if \(!orders.switchSettled.*\)/, 'if (!connected)']],
  "the switch's read-back": [
    ['src/control/loop.ts', /= this.parts.ports.switch.connected\(\)/, '= this.supervisor.orders.beam'],
  ],
  'the stall check': [['src/control/axis/position.ts', 'this.#slip.update(this.reading);', '']],
  'noticing a board reset': [
    ['src/control/axis/position.ts', 'if (restarted) {', 'if (restarted && this.#slip.reset()) {'],
  ],
  'noticing a pulled cable': [['state-machines/antenna/mode.ts', /LINK_DOWN: fail\('LINK_LOST'\),/g, '']],
  'the emergency stop': [['state-machines/antenna/mode.ts', "EMERGENCY_STOP_PRESSED: fail('EMERGENCY_STOP'),", '']],
  'latching a fault': [['state-machines/antenna/mode.ts', /RESET: \{ target/, "STILL: '#operating', $&"]],
  'homing after a fault': [['state-machines/antenna/setup.ts', ', encoderZeroDeg: undefined });', '});']],
  'withdrawing the request in a fault': [
    ['state-machines/antenna/mode.ts', "'dropGoal', 'withdrawTransmit', 'muteTransmitter'", "'dropGoal'"],
  ],
  'withdrawing the request at a stop': [['state-machines/antenna/mode.ts', ", actions: 'withdrawTransmit'", '']],
  'acting once for each id': [
    ['src/station/commands/dispatcher.ts', 'if (!earlier) this.#answered.set', 'if (false) this.#answered.set'],
  ],
  'the expiry of commands': [['src/station/commands/dispatcher.ts', 'if (expires &&', 'if (false &&']],
};

await withCleanup((onEnd) => {
  const { folder, path } = scratchFolder(onEnd);
  for (const name of ['src', 'state-machines', 'test', 'package.json'])
    cpSync(projectPath(name), path(name), { recursive: true });
  symlinkSync(projectPath('node_modules'), path('node_modules'));
  for (const [guard, edits] of Object.entries(GUARDS)) {
    for (const [file, from, to] of edits) {
      const source = readFileSync(path(file), 'utf8');
      if (source.replace(from, to) === source) throw new Error(`${file} no longer holds ${from}`);
      writeFileSync(path(file), source.replace(from, to));
    }
    const { stdout, stderr } = spawnSync(process.execPath, ['--import', 'tsx', 'test/campaign/campaign.ts', '1000'], {
      cwd: folder,
    });
    const [failure] = /^Seed \d+ failed.*/m.exec(stdout) ?? [];
    console.log(`${failure ? 'caught' : 'MISSED'}  without ${guard}: ${failure ?? stderr}`);
    if (!failure) process.exitCode = 1;
    for (const [file] of edits) cpSync(projectPath(file), path(file));
  }
});
