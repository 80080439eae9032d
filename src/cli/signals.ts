// The signals that ask a long-running command to end.
/** Resolves on the first request to end. Later ones are ignored, since shutting down is brief and must finish. */
export function endRequested(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, resolve);
  });
}
