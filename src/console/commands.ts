// Posts commands to the server with the operator's token, and shows their replies.
import type { Command, Reply } from '../contract/commands.js';
import { byId } from './dom.js';

const TOKEN_KEY = 'katrack-token';
const REPLY_TIMEOUT_MS = 15_000;
const ACCEPTED_SHOWN_MS = 4000;

type WithoutId<Each> = Each extends unknown ? Omit<Each, 'id'> : never;

/** A command before `send` gives it an id. */
export type PageCommand = WithoutId<Command>;

let commandsSent = 0;
let acceptedTimer: number | undefined;

export function hasToken(): boolean {
  return sessionStorage.getItem(TOKEN_KEY) !== null;
}

export function keepToken(token: string): void {
  if (!/^[ -~]+$/.test(token)) {
    showFailure('A token is printable ASCII; check what was pasted');
    return;
  }
  sessionStorage.setItem(TOKEN_KEY, token);
  showStatus('');
}

/** Sends a command and shows the reply. A failure stays on the page until the next command. */
export function send(station: string, command: PageCommand): void {
  commandsSent++;
  const serial = commandsSent;
  const what = `${command.type} on ${station}`;
  showStatus(`Sending ${what}…`);
  post(station, command).then(
    (reply) => {
      if (!reply.ok) showFailure(`Failed: ${what}: ${reply.error}`);
      else if (serial === commandsSent) showAccepted(what);
    },
    () => showFailure(`No answer to ${what}; it may or may not have acted`),
  );
}

async function post(station: string, command: PageCommand): Promise<Reply> {
  const headers = new Headers({ 'content-type': 'application/json' });
  const token = sessionStorage.getItem(TOKEN_KEY);
  if (token !== null) headers.set('authorization', `Bearer ${token}`);
  const response = await fetch(`api/command?${new URLSearchParams({ station })}`, {
    method: 'POST',
    headers,
    body: JSON.stringify({ id: newId(), ...command }),
    signal: AbortSignal.timeout(REPLY_TIMEOUT_MS),
  });
  if (response.status === 401) sessionStorage.removeItem(TOKEN_KEY);
  return (await response.json()) as Reply;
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
