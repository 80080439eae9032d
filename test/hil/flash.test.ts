// The firmware image, and `katrack flash` with real avrdude and an emulated bootloader.
import { execFileSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { projectPath, scratchFolder } from '../helpers/files.js';
import { startKatrack } from '../helpers/processes.js';
import { plugIn } from '../helpers/pty.js';
import { Bench } from './bench/bench.js';
import { FIRMWARE_HEX, flashOf, Microcontroller } from './bench/microcontroller.js';

// From Debian's arduino-core-avr, whose build of the newer Optiboot overflows the flash.
const BOOTLOADER = '/usr/share/arduino/hardware/arduino/avr/bootloaders/atmega/ATmegaBOOT_168_atmega328.hex';

test('the shipped image is what its source builds', () => {
  const output = execFileSync('make', ['-C', projectPath('firmware-config'), 'check'], { encoding: 'utf8' });
  expect(output).toMatch(/matches its source/);
});

test("katrack flash loads the image through real avrdude and the Nano's own bootloader", async () => {
  const port = scratchFolder(onTestFinished).path('ttyACM0');
  const flash = flashOf(BOOTLOADER);
  const bootAddress = flash.findIndex((byte) => byte !== 0xff);
  const mcu = new Microcontroller(flash, (byte) => cable.write([byte]), bootAddress);
  // A pty has no DTR line to reset the board with, so its time stands still unless avrdude is talking.
  const cable = await plugIn(onTestFinished, port, (bytes) => {
    mcu.receive(bytes);
    mcu.run(30);
  });
  mcu.run(600);
  const flashing = startKatrack(onTestFinished, 'flash', '--old-bootloader', '--port', port);
  expect(await flashing.exited, flashing.output).toBe(0);
  expect(flashing.output).toMatch(/written and verified/);
  const image = flashOf(FIRMWARE_HEX);
  const length = image.findLastIndex((byte) => byte !== 0xff) + 1;
  expect(flash.subarray(0, length)).toEqual(image.subarray(0, length));
});

test('katrack flash leaves the board of a running station alone', async () => {
  const bench = await Bench.create(onTestFinished);
  const station = bench.start('run');
  await bench.until(() => station.output.includes('homing'));
  const flashing = bench.start('flash');
  expect(await flashing.exited()).toBe(1);
  expect(flashing.output).toMatch(/another program/);
});
