// The filters as the graph and the list both know them, and which one is chosen.
import { nameOf } from './daemon/store.js';
import { part } from './dom.js';
import { threeDigits } from './units.js';

/** @import { OscNode, Store } from './daemon/store.js' */

export class Filters extends EventTarget {
  #store;
  #chosen = '';
  /** The outputs that a new filter works on. */
  channels = 'all';

  /** @param {Store} store */
  constructor(store) {
    super();
    this.#store = store;
  }

  all() {
    return this.#store.children('/filter').filter((node) => node.CONTENTS);
  }

  /** The first one, until the user has chosen. @returns {OscNode | undefined} */
  chosen() {
    return this.#store.node(this.#chosen) ?? this.all()[0];
  }

  /** Sends the event `chosen`. @param {string} path */
  choose(path) {
    this.#chosen = path;
    this.dispatchEvent(new Event('chosen'));
  }

  /** @type {(filter: OscNode, field: string) => boolean} */
  uses(filter, field) {
    const type = this.#store.text(`${filter.FULL_PATH}/type`);
    const fields = this.#store.node('/filter')?.FIELDS?.[type] ?? [];
    return field === 'type' || fields.includes(field);
  }

  /** It starts flat, so adding one is never heard. */
  add(hz = 1000) {
    let number = 1;
    while (this.#store.node(`/filter/eq${number}`)) ++number;
    const name = `eq${number}`;
    this.#store.sendTogether([
      { address: '/filter/add', values: [name, this.channels] },
      { address: `/filter/${name}/freq`, values: [threeDigits(hz)] },
    ]);
    this.choose(`/filter/${name}`);
  }

  /** @param {OscNode} filter */
  remove(filter) {
    this.#store.send('/filter/remove', nameOf(filter));
    // The keyboard's focus would otherwise vanish with the filter's controls.
    part('add-filter').focus({ preventScroll: true });
  }
}
