// A fader for one number. The style sheet decides whether it stands or lies.
import { isWritable } from '../daemon/store.js';
import { assign, html } from '../dom.js';
import { clamp, labelOf, positionOf } from '../units.js';
import { draggable } from './drag.js';
import { scaleOf, slid, stepped, stepsOf } from './stepping.js';

/** @import { OscNode, Store } from '../daemon/store.js' */

/**
 * @param {Store} store
 * @param {OscNode} node
 * @param {string} label
 * @param {{resets?: boolean}} options  `resets`: a double click or the key 0 goes to the default.
 *     Not for a level, whose default may be far louder than where it stands.
 */
export function fader(store, node, label, { resets = false } = {}) {
  const address = node.FULL_PATH;
  const scale = scaleOf(node);
  const home = node.FADER?.DEFAULT ?? 0;
  const along = (/** @type {number} */ value) => `${clamp(positionOf(scale, value), 0, 1)}`;
  const set = (/** @type {number} */ value) => store.set({ [address]: value });

  const cap = html('div', { class: 'cap' });
  const track = html('div', { class: 'track' }, html('div', { class: 'fill' }), cap);
  const element = html('div', {
    class: 'fader', role: 'slider', tabindex: 0, 'data-address': address, 'aria-label': label,
    'aria-valuemin': scale.min, 'aria-valuemax': scale.max, title: node.DESCRIPTION,
    'aria-disabled': !isWritable(node) && 'true',
  }, track);
  const centred = scale.min === -scale.max;
  element.style.setProperty('--from', centred ? along(0) : '0');
  element.classList.toggle('centred', centred);

  store.watch(element, [address], () => {
    const value = store.number(address);
    element.style.setProperty('--at', along(value));
    assign(element, { 'aria-valuenow': value, 'aria-valuetext': labelOf(value, node.UNIT?.[0]) });
  });
  if (!isWritable(node)) return element;

  let byFinger = false;
  draggable(element, (event) => {
    byFinger = event.pointerType === 'touch';
    // A finger beside the cap is scrolling the page.
    if (byFinger && event.target !== cap) return undefined;
    const from = store.number(address);
    const { width, height } = track.getBoundingClientRect();
    return { move: (dx, dy) => set(slid(scale, from, height > width ? -dy / height : dx / width)) };
  });
  element.addEventListener('keydown', (event) => {
    const steps = stepsOf(event);
    if (steps) set(stepped(scale, store.number(address), steps));
    else if (resets && event.key === '0' && !event.ctrlKey && !event.metaKey) set(home);
    else return;
    event.preventDefault();
  });
  if (resets) element.addEventListener('dblclick', () => byFinger || set(home));
  return element;
}
