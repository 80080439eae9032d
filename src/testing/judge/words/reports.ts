// The parts of a station's reports and stored records that the judge holds against the truth. They are public JSON.

export interface Span {
  from: string;
  to: string;
}

export interface Lamp {
  tx: boolean;
  txOffReason: string | null;
}

export interface SaidState {
  state: string;
  control?: string;
  modem?: object | null;
  target: { id: string } | null;
  pass: { plannedUntil: string; usable: readonly Span[]; muted?: readonly Span[] | undefined } | null;
}

export interface SaidEvent extends Partial<Span> {
  code: string;
  contactId?: string;
  targetId?: string;
  entry?: string;
  status?: string;
  displacedBy?: string;
  transmitSeconds?: number;
}

interface SaidEdge {
  time: string;
  on: boolean;
  continues?: boolean;
  timeUnknown?: boolean;
  requestedBy?: string | null;
  contactId?: string;
}

export type SaidEntry =
  | ({ kind: 'transmit' } & SaidEdge)
  | { kind: 'command'; id?: unknown; ok: boolean; code?: string | undefined }
  | ({ kind: 'event' } & SaidEvent);

export interface SaidRecord extends Span {
  targetId: string;
  plannedUsableSeconds: number;
  usableSeconds: number;
  lostSeconds?: Record<string, number>;
  transmitSeconds: number;
  interrupted?: boolean | undefined;
}

/** The station has said something that is not so. */
export class Untruthful extends Error {}

export function demandTruth(holds: boolean, what: () => string): void {
  if (!holds) throw new Untruthful(what());
}
