// A vitest reporter that fails the run if any test is skipped. In CI, a skip means that something needed is missing.
export default class NoSkips {
  onTestRunEnd(modules) {
    const skipped = modules.flatMap((module) => [...module.children.allTests('skipped')]);
    for (const test of skipped) console.error(`Skipped, which CI forbids: ${test.fullName} (${test.result().note})`);
    if (skipped.length > 0) process.exitCode = 1;
  }
}
