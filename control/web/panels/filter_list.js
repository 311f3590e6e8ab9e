// Every filter in a list, and the chosen one's parameters.
import { nameOf } from '../daemon/store.js';
import { assign, button, html, icon, part, setText } from '../dom.js';
import { labelOf } from '../units.js';
import { card, isLocked } from '../widgets/fields.js';
import { guardedButton } from '../widgets/guarded.js';

/** @import { OscNode, Store } from '../daemon/store.js' */
/** @import { Filters } from '../filters.js' */

/** @type {(store: Store, filters: Filters, filter: OscNode, number: number) => HTMLElement} */
function row(store, filters, filter, number) {
  const path = filter.FULL_PATH;
  const [hz, db] = [html('span', { class: 'figure' }), html('span', { class: 'figure' })];
  const element = button({ class: 'row', 'data-filter': path }, () => filters.choose(path),
    html('span', { class: 'badge' }, isLocked(filter) ? icon('lock') : `${number}`),
    html('span', { class: 'name' }, html('bdi', {}, nameOf(filter))), hz, db);
  const figure = (/** @type {string} */ field, /** @type {string} */ unit) =>
    filters.uses(filter, field) ? labelOf(store.number(`${path}/${field}`), unit) : '';
  store.watch(element, ['type', 'freq', 'gain', 'enabled'].map((name) => `${path}/${name}`), () => {
    setText(hz, figure('freq', 'time.hz'));
    setText(db, figure('gain', 'gain.db') || store.text(`${path}/type`));
    element.classList.toggle('off', !store.number(`${path}/enabled`));
  });
  return element;
}

/** @type {(store: Store, filters: Filters, filter: OscNode) => HTMLElement} */
function editor(store, filters, filter) {
  const name = nameOf(filter);
  const remove = guardedButton({ title: `Remove ${name}` },
    () => filters.remove(filter), icon('remove'));
  const element = card(store, filter, name, remove);
  store.watch(element, [`${filter.FULL_PATH}/type`], () => {
    for (const field of element.querySelectorAll('[data-field]')) {
      assign(field, { hidden: !filters.uses(filter, field.getAttribute('data-field') ?? '') });
    }
  });
  return element;
}

/** Scrolls the list alone; scrollIntoView() would move the page under a finger that is dragging.
 * @type {(list: HTMLElement, item: HTMLElement) => void} */
function reveal(list, item) {
  const [left, top] = [item.offsetLeft, item.offsetTop];
  list.scrollTo(
    Math.min(Math.max(list.scrollLeft, left + item.offsetWidth - list.clientWidth), left),
    Math.min(Math.max(list.scrollTop, top + item.offsetHeight - list.clientHeight), top));
}

/** @type {(store: Store, filters: Filters) => void} */
export function showFilters(store, filters) {
  const list = part('filter-list');
  store.fill(list, ['/filter'],
    () => filters.all().map((filter, index) => row(store, filters, filter, index + 1)));

  const refill = store.fill(part('filter-editor'), ['/filter'], () => {
    const chosen = filters.chosen();
    for (const item of list.querySelectorAll('button')) {
      const current = item.dataset.filter === chosen?.FULL_PATH;
      assign(item, { 'aria-current': current && 'true' });
      if (current) reveal(list, item);
    }
    return [chosen ? editor(store, filters, chosen) : html('p', { class: 'empty' },
      'No filters yet. Add one, double-click the graph, or drop in an AutoEq or REW file.')];
  });
  filters.addEventListener('chosen', refill);
  part('add-filter').addEventListener('click', () => filters.add());

  const outputs = /** @type {HTMLSelectElement} */ (part('add-to'));
  store.fill(outputs, ['/channel'], () => {
    filters.channels = 'all';
    const numbers = store.children('/channel').map(nameOf);
    return [html('option', { value: 'all' }, 'to all'),
      ...numbers.map((value) => html('option', { value }, `to out ${value}`))];
  });
  outputs.addEventListener('change', () => (filters.channels = outputs.value));
}
