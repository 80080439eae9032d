// Why a serial port cannot be opened, with real serialport on a pty.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, realpathSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { serialOpener } from '../../src/hardware/io/serial.js';
import { projectPath, scratchFolder } from '../helpers/files.js';
import { plugIn } from '../helpers/pty.js';

const NOBODY = 65_534;

async function pluggedInPort() {
  const path = scratchFolder(onTestFinished).path('ttyACM0');
  await plugIn(onTestFinished, path, () => {});
  return path;
}

test('a port that is not there', async () => {
  const path = scratchFolder(onTestFinished).path('ttyACM0');
  await expect(serialOpener(path, 9600)()).rejects.toThrow(`cannot open ${path}: there is no such device`);
});

test('a port that is open already', async () => {
  const open = serialOpener(await pluggedInPort(), 9600);
  const first = await open();
  onTestFinished(first.close);
  await expect(open()).rejects.toThrow('another program, perhaps another katrack, has it open');
});

test('a port that this user may not open', async () => {
  const path = realpathSync(await pluggedInPort());
  chmodSync(path, 0);
  // Root may open anything, and cannot come back from being another user, so this runs in a process of its own.
  const script = `
    const { serialOpener } = await import(process.argv[1]);
    const open = serialOpener(process.argv[2], 9600);
    if (process.getuid() === 0) process.setuid(${NOBODY});
    await open().catch(({ problem, remedy }) => console.log(JSON.stringify({ problem, remedy })));`;
  const built = projectPath('dist/src/hardware/io/serial.js');
  const output = execFileSync(process.execPath, ['--input-type=module', '-e', script, built, path], {
    encoding: 'utf8',
  });
  expect(JSON.parse(output)).toEqual({
    problem: `cannot open ${path}: permission denied`,
    remedy: 'add this user to the dialout group',
  });
});

test("any other failure is given in serialport's words, whatever the path is called", async () => {
  const path = scratchFolder(onTestFinished).path('clock');
  mkdirSync(path);
  await expect(serialOpener(path, 9600)()).rejects.toThrow('Is a directory');
});
