import { keepToken, send } from './commands.js';
import { byId } from './dom.js';

function onSubmit(id, act) {
  byId(id).addEventListener('submit', (event) => {
    event.preventDefault();
    act(event.target.elements);
  });
}

export function wireControls(stationId) {
  const command = (type, fields) => send(stationId(), type, fields);
  const dialog = byId('confirm');
  const clicks = {
    stop: () => command('stop'),
    withdraw: () => command('transmit', { enabled: false }),
    request: () => dialog.showModal(),
    cancel: () => dialog.close(),
    // The second click of a double click on the request may land here.
    confirmed: ({ detail }) => detail < 2 && (dialog.close(), command('transmit', { enabled: true })),
    'dialog-stop': () => (dialog.close(), command('stop')),
  };
  for (const [id, act] of Object.entries(clicks)) byId(id).addEventListener('click', act);
  for (const button of document.querySelectorAll('[data-command]'))
    button.addEventListener('click', () => command(button.dataset.command));
  byId('passes').addEventListener('click', ({ target: { dataset } }) => {
    if (dataset.target) command('track', { target: dataset.target });
  });
  onSubmit('track', ({ query }) => command('track', { target: query.value }));
  onSubmit('point', ({ azimuthDeg, elevationDeg }) =>
    command('point', { azimuthDeg: azimuthDeg.valueAsNumber, elevationDeg: elevationDeg.valueAsNumber }),
  );
  onSubmit('unlock', ({ token }) => {
    keepToken(token.value.trim());
    token.value = '';
  });
}
