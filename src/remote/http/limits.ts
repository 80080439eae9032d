/** Each is stated in docs/web.md. */
export const LIMITS = {
  bodyBytes: 64 * 1024,
  commandsPerSecond: 5,
  commandBurst: 20,
  connections: 128,
  streams: 32,
  /** Unsent to one viewer, beyond its first snapshot. */
  backlogBytes: 2 ** 20,
  requestMs: 5000,
  events: 50,
  legs: 200,
  /** Of achieved gain, one a second. */
  trailSamples: 900,
  stations: 500,
  packetBytes: 2 ** 20,
  reportBytes: 128 * 1024,
  noticeBytes: 4096,
  awaitedReplies: 256,
  replyMs: 10_000,
} as const;
