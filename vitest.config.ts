import { defineConfig } from 'vitest/config';

// The time-outs only catch hangs; speed is measured by `npm run bench`.
const patience = { testTimeout: 120_000, hookTimeout: 60_000 };

export default defineConfig({
  test: {
    projects: [
      { test: { name: 'unit', include: ['test/**/*.test.ts'], exclude: ['test/{system,hil}/**'], ...patience } },
      { test: { name: 'system', include: ['test/system/**/*.test.ts'], ...patience } },
      // Each bench emulates a board in real time, so few run at once, and a stall of the machine can fail one.
      {
        test: {
          name: 'hil',
          include: ['test/hil/**/*.test.ts'],
          fileParallelism: false,
          maxConcurrency: 3,
          retry: 2,
          ...patience,
        },
      },
    ],
  },
});
