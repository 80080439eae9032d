// Connects the buttons and forms of a station's page to their commands.
import { keepToken, type PageCommand } from './commands.js';
import { byId, byIdAs, inputOf } from './dom.js';

function onClick(id: string, act: (event: MouseEvent) => void): void {
  byId(id).addEventListener('click', act);
}

function onSubmit(id: string, act: (form: HTMLFormElement) => void): void {
  const form = byIdAs(id, HTMLFormElement);
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    act(form);
  });
}

export function wireControls(send: (command: PageCommand) => void): void {
  for (const type of ['stop', 'park', 'release', 'reset'] as const) onClick(type, () => send({ type }));
  wireTransmit(send);
  onClick('passes', (event) => {
    const target = event.target instanceof HTMLElement ? event.target.dataset.target : undefined;
    if (target) send({ type: 'track', target });
  });
  onSubmit('track', (form) => send({ type: 'track', target: inputOf(form, 'query').value }));
  onSubmit('point', (form) => {
    const azimuthDeg = inputOf(form, 'azimuthDeg').valueAsNumber;
    const elevationDeg = inputOf(form, 'elevationDeg').valueAsNumber;
    send({ type: 'point', azimuthDeg, elevationDeg });
  });
  onSubmit('unlock', (form) => {
    const token = inputOf(form, 'token');
    keepToken(token.value.trim());
    token.value = '';
  });
}

/** Requesting transmit takes a confirmation. The dialog blocks the page's Stop button, so it has one of its own. */
function wireTransmit(send: (command: PageCommand) => void): void {
  const dialog = byIdAs('confirm', HTMLDialogElement);
  onClick('withdraw', () => send({ type: 'transmit', enabled: false }));
  onClick('request', () => dialog.showModal());
  onClick('cancel', () => dialog.close());
  onClick('confirmed', ({ detail: clickCount }) => {
    // The second click of a double click on the request button may land here, and is not a confirmation.
    if (clickCount > 1) return;
    dialog.close();
    send({ type: 'transmit', enabled: true });
  });
  onClick('dialog-stop', () => {
    dialog.close();
    send({ type: 'stop' });
  });
}
