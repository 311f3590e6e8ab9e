// Loading and saving presets.
import { assign, button, html, part, setText } from '../dom.js';

/** @import { Store } from '../daemon/store.js' */

/** @param {Store} store */
export function showPresets(store) {
  const dialog = /** @type {HTMLDialogElement} */ (part('presets'));
  const name = /** @type {HTMLInputElement} */ (part('preset-name'));
  const names = () => store.values('/preset/list').map(String).filter(Boolean);
  const act = (/** @type {string} */ address, /** @type {string[]} */ ...values) => {
    store.send(address, ...values);
    dialog.close();
  };
  const warnOfReplacing = () => {
    setText(part('preset-save'), names().includes(name.value.trim()) ? 'Replace' : 'Save');
  };

  // Buttons and not a menu, whose arrow keys would load every preset on their way.
  store.watch(dialog, ['/preset/list', '/status/preset'], () => {
    const current = store.text('/status/preset');
    setText(part('preset-current'), current || 'Presets');
    const rows = names().map((preset) => assign(
      button({ class: 'row' }, () => act('/preset/load', preset), preset),
      { 'aria-current': preset === current && 'true' }));
    part('preset-list').replaceChildren(
      ...(rows.length ? rows : [html('p', { class: 'empty' }, 'No presets yet.')]));
    warnOfReplacing();
  });

  part('open-presets').addEventListener('click', () => {
    store.send('/preset/list');
    dialog.showModal();
  });
  name.addEventListener('input', warnOfReplacing);
  part('preset-form').addEventListener('submit', (event) => {
    event.preventDefault();
    act('/preset/save', name.value.trim());
  });
  part('reset').addEventListener('click', () => act('/reset'));
  part('close-presets').addEventListener('click', () => dialog.close());
  dialog.addEventListener('click', ({ target }) => target === dialog && dialog.close());
  store.on('link', () => store.online || dialog.close());
}
