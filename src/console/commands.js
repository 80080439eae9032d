import { byId } from './dom.js';

const TOKEN_KEY = 'katrack-token';
const ANSWER_MS = 15_000;
const ACCEPTED_SHOWN_MS = 4000;

let latest = 0;

export const hasToken = () => sessionStorage.getItem(TOKEN_KEY) !== null;

// crypto.randomUUID is missing from pages that come over plain HTTP.
const newId = () => `web-${crypto.getRandomValues(new Uint32Array(3)).join('-')}`;

function tell(text, isError = false) {
  byId('reply').textContent = text;
  byId('reply').classList.toggle('error', isError);
}

export function keepToken(token) {
  if (!/^[ -~]+$/.test(token)) return tell('A token is printable ASCII; check what was pasted', true);
  sessionStorage.setItem(TOKEN_KEY, token);
  tell('');
}

/** Sends a command and shows the reply. A failure stays until the next command. */
export async function send(station, type, fields = {}) {
  const serial = ++latest;
  const what = `${type} on ${station}`;
  const headers = { 'content-type': 'application/json' };
  if (hasToken()) headers.authorization = `Bearer ${sessionStorage.getItem(TOKEN_KEY)}`;
  tell(`Sending ${what}…`);
  try {
    const response = await fetch(`api/command?${new URLSearchParams({ station })}`, {
      method: 'POST',
      headers,
      body: JSON.stringify({ id: newId(), type, ...fields }),
      signal: AbortSignal.timeout(ANSWER_MS),
    });
    if (response.status === 401) sessionStorage.removeItem(TOKEN_KEY);
    const { ok, error } = await response.json();
    if (!ok) return tell(`Failed: ${what}: ${error}`, true);
    if (serial !== latest) return;
    tell(`Accepted: ${what}`);
    setTimeout(() => serial === latest && !byId('reply').classList.contains('error') && tell(''), ACCEPTED_SHOWN_MS);
  } catch {
    tell(`No answer to ${what}; it may or may not have acted`, true);
  }
}
