// The planner in its worker thread, as built: errors keep their codes, and a thread that dies is replaced.
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { fixture, projectPath, scratchFolder } from '../helpers/files.js';
import { setupWith, T0 } from '../helpers/sky.js';

const { PlannerThread } = await import(projectPath('dist/src/app/planner-thread.js'));

function startThread() {
  const library = { sources: [fixture('made-up.tle')], fetchHours: 6, dataDir: scratchFolder(onTestFinished).folder };
  const thread = new PlannerThread({ setup: setupWith(), library });
  onTestFinished(() => thread.stop());
  return thread;
}

test("a refusal crosses with its code, and a failure is not taken for the user's", async () => {
  const { api } = startThread();
  await expect(api.resolve('nobody', T0, { plan: true })).rejects.toMatchObject({
    name: 'InputError',
    code: 'UNKNOWN_TARGET',
  });
  await expect(api.fitTurn([], 99, 30)).rejects.toMatchObject({ name: 'Error', message: 'the antenna has no beam 99' });
});

test('a thread that dies fails its calls, and the next has the catalogue and the site again', async () => {
  const { api } = startThread();
  const spawned = once(process, 'worker');
  await api.relocate({ latitudeDeg: 1.35, longitudeDeg: 103.82, altitudeM: 0 }, setupWith().platform);
  const cutShort = expect(
    api.planContacts({ kind: 'constellation', targets: ['*'] }, { fromMs: T0, toMs: T0 + 1e11 }),
  ).rejects.toThrow('the planner thread ended');
  const [worker] = await spawned;
  await worker.terminate();
  await cutShort;

  expect((await api.resolve('90001', T0, { plan: false })).target.id).toBe('90001');
  // From the configured site this never rises.
  expect((await api.resolve('geo:150E', T0, { plan: true })).plan.aosMs).toBe(T0);
});

test('a thread that has been stopped is not started again by a late call', async () => {
  const thread = startThread();
  await thread.api.check(['90001'], T0);
  await thread.stop();
  await expect(thread.api.check(['90001'], T0)).rejects.toMatchObject({ code: 'SHUTTING_DOWN' });
});
