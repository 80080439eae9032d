import { defineConfig } from 'vitest/config';

// The time-outs only catch hangs; speed is measured by `npm run bench`.
const patience = { testTimeout: 120_000, hookTimeout: 60_000 };

export default defineConfig({
  test: {
    projects: [
      { test: { name: 'unit', include: ['test/**/*.test.ts'], exclude: ['test/system/**'], ...patience } },
      { test: { name: 'system', include: ['test/system/**/*.test.ts'], ...patience } },
    ],
  },
});
