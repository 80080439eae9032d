// Posts commands to the server with the operator's token, and shows their replies.
import type { Command, Reply } from '../contract/commands.js';
import type { AccessMode } from '../contract/stream.js';
import { byId } from './dom.js';

const TOKEN_KEY = 'katrack-token';
const REPLY_TIMEOUT_MS = 15_000;
const ACCEPTED_SHOWN_MS = 4000;
/** A browser opens six connections to a server and queues further requests. The stream takes one of the six. */
const MAX_OPEN_REQUESTS = 4;

type WithoutId<Each> = Each extends unknown ? Omit<Each, 'id'> : never;

/** A command before `send` gives it an id. */
export type PageCommand = WithoutId<Command>;

/** Oldest first. */
const openRequests = new Set<AbortController>();
let tokenWasRefused = false;
let commandsSent = 0;
let acceptedTimer: number | undefined;

/** Whether to ask for the token. Until the stream has told the access mode, only a refusal shows that one is needed. */
export function needsToken(access: AccessMode | undefined): boolean {
  const isRequired = access ? access === 'token' : tokenWasRefused;
  return isRequired && sessionStorage.getItem(TOKEN_KEY) === null;
}

export function keepToken(token: string): void {
  if (!/^[ -~]+$/.test(token)) {
    showFailure('A token is printable ASCII; check what was pasted');
    return;
  }
  sessionStorage.setItem(TOKEN_KEY, token);
  showStatus('');
}

/**
 * Sends a command and shows the reply. A failure stays on the page until the next command. Without `station`, the
 * command is for the station that serves the page.
 */
export function send(station: string | undefined, command: PageCommand): void {
  commandsSent++;
  const serial = commandsSent;
  const what = station === undefined ? command.type : `${command.type} on ${station}`;
  showStatus(`Sending ${what}…`);
  post(station, command).then(
    (reply) => {
      if (!reply.ok) showFailure(`Failed: ${what}: ${reply.error}`);
      else if (serial === commandsSent) showAccepted(what);
    },
    () => showFailure(`No answer to ${what}; it may or may not have acted`),
  );
}

async function post(station: string | undefined, command: PageCommand): Promise<Reply> {
  const headers = new Headers({ 'content-type': 'application/json' });
  const token = sessionStorage.getItem(TOKEN_KEY);
  if (token !== null) headers.set('authorization', `Bearer ${token}`);
  const query = station === undefined ? '' : `?${new URLSearchParams({ station })}`;
  const body = JSON.stringify({ id: newId(), ...command });

  makeRoomForRequest();
  const request = new AbortController();
  const timer = setTimeout(() => request.abort(), REPLY_TIMEOUT_MS);
  openRequests.add(request);
  try {
    const response = await fetch(`api/command${query}`, { method: 'POST', headers, body, signal: request.signal });
    if (response.status === 401) {
      tokenWasRefused = true;
      sessionStorage.removeItem(TOKEN_KEY);
    }
    return (await response.json()) as Reply;
  } finally {
    clearTimeout(timer);
    openRequests.delete(request);
  }
}

/** Gives up waiting for the oldest reply, so that a stop never queues in the browser behind unanswered commands. */
function makeRoomForRequest(): void {
  const [oldest] = openRequests;
  if (!oldest || openRequests.size < MAX_OPEN_REQUESTS) return;
  openRequests.delete(oldest);
  oldest.abort();
}

/** `crypto.randomUUID` is missing from pages that come over plain HTTP. */
function newId(): string {
  return `web-${crypto.getRandomValues(new Uint32Array(3)).join('-')}`;
}

function showStatus(text: string): void {
  clearTimeout(acceptedTimer);
  byId('reply').textContent = text;
  byId('reply').classList.remove('error');
}

function showAccepted(what: string): void {
  showStatus(`Accepted: ${what}`);
  acceptedTimer = window.setTimeout(() => showStatus(''), ACCEPTED_SHOWN_MS);
}

function showFailure(text: string): void {
  showStatus(text);
  byId('reply').classList.add('error');
}
