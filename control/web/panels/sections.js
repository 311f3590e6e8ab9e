// Cards for the rest of the chain: the input, the outputs, the limiter, curves and convolvers.
import { nameOf } from '../daemon/store.js';
import { part } from '../dom.js';
import { card } from '../widgets/fields.js';

/** @import { Store } from '../daemon/store.js' */

/** @type {(store: Store, path: string, title: string) => HTMLElement[]} */
function cardAt(store, path, title) {
  const node = store.node(path);
  return node ? [card(store, node, title)] : [];
}

/** @type {(store: Store, path: string, kind: string) => HTMLElement[]} */
function cardsUnder(store, path, kind) {
  return store.children(path).map((node) => card(store, node, `${kind} ${nameOf(node)}`));
}

/** @param {Store} store */
export function showSections(store) {
  store.fill(part('channel-cards'), ['/input', '/channel', '/limiter'], () => [
    ...cardsUnder(store, '/channel', 'Output'),
    ...cardAt(store, '/input', 'Input'),
    ...cardAt(store, '/limiter', 'Limiter'),
  ]);
  store.fill(part('response-cards'), ['/curve', '/convolver'], () => [
    ...cardsUnder(store, '/convolver', 'Convolver'),
    ...cardsUnder(store, '/curve', 'Curve'),
  ]);
}
