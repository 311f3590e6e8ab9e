// A filter on the graph: sideways for its frequency, up and down for its gain, the wheel for its Q.
import { nameOf } from '../daemon/store.js';
import { assign, button, icon } from '../dom.js';
import { clamp, labelOf, threeDigits } from '../units.js';
import { draggable } from '../widgets/drag.js';
import { isLocked } from '../widgets/fields.js';
import { scaleOf, slid, stepped, stepsOf } from '../widgets/stepping.js';

/** @import { OscNode, Store } from '../daemon/store.js' */
/** @import { Filters } from '../filters.js' */
/** @import { Plot } from './plot.js' */

/** @type {Record<string, number>} */
const Q_STEPS = { '+': 2, '=': 2, '-': -2 };
const WHEEL_PX_PER_STEP = 50;

export class Handle {
  #store;
  #filters;
  #filter;
  #plot;

  /**
   * @param {Store} store
   * @param {Filters} filters
   * @param {OscNode} filter
   * @param {number} number
   * @param {Plot} plot
   */
  constructor(store, filters, filter, number, plot) {
    this.#store = store;
    this.#filters = filters;
    this.#filter = filter;
    this.#plot = plot;
    const locked = isLocked(filter);
    const choose = () => filters.choose(filter.FULL_PATH);
    this.element = button({ class: 'handle', 'data-address': filter.FULL_PATH }, choose,
      locked ? icon('lock') : `${number}`);
    this.element.classList.toggle('locked', locked);
    this.element.addEventListener('focus', choose);
    const fields = ['type', 'freq', 'gain', 'q', 'enabled'];
    store.watch(this.element, fields.map((field) => this.#address(field)), () => this.place());
    if (locked) return;

    draggable(this.element, () => {
      choose();
      return this.#drag();
    });
    this.element.addEventListener('keydown', (event) => this.#press(event));
    this.element.addEventListener('wheel', (event) => {
      event.preventDefault();
      this.#step('q', clamp(-event.deltaY / WHEEL_PX_PER_STEP, -2, 2));
    }, { passive: false });
  }

  /** The gain at which it sits. */
  get db() {
    return this.#uses('freq') && this.#uses('gain') ? this.#value('gain') : 0;
  }

  place() {
    const { element } = this;
    const { x, y } = this.#plot.origin;
    const hz = this.#value('freq');
    element.style.left = `${x + this.#plot.x(hz)}px`;
    element.style.top = `${y + clamp(this.#plot.y(this.db), 0, this.#plot.height)}px`;
    element.classList.toggle('off', !this.#value('enabled'));
    const gain = this.#uses('gain') ? `, ${labelOf(this.db, 'gain.db')}` : '';
    const text = `${nameOf(this.#filter)}: ${labelOf(hz, 'time.hz')}${gain}, ` +
      `Q ${labelOf(this.#value('q'))}${isLocked(this.#filter) ? ', protected' : ''}`;
    assign(element, {
      hidden: !this.#uses('freq'), 'aria-label': text, title: text,
      'aria-current': this.#filters.chosen()?.FULL_PATH === this.#filter.FULL_PATH && 'true',
    });
  }

  /** @param {string} field */
  #address(field) {
    return `${this.#filter.FULL_PATH}/${field}`;
  }

  /** @param {string} field */
  #value(field) {
    return this.#store.number(this.#address(field));
  }

  /** @param {string} field */
  #uses(field) {
    return this.#filters.uses(this.#filter, field);
  }

  /** @type {(field: string, steps: number) => void} */
  #step(field, steps) {
    const node = this.#filter.CONTENTS?.[field];
    if (!node || !this.#uses(field)) return;
    this.#store.set({ [node.FULL_PATH]: stepped(scaleOf(node), this.#value(field), steps) });
  }

  #drag() {
    const plot = this.#plot;
    const [x, db] = [plot.x(this.#value('freq')), this.db];
    const lowest = this.#filter.CONTENTS?.freq.FADER?.MIN ?? 1;
    const move = (/** @type {number} */ dx, /** @type {number} */ dy) => {
      const changes = { [this.#address('freq')]: threeDigits(Math.max(plot.hzAt(x + dx), lowest)) };
      if (this.#uses('gain')) {
        changes[this.#address('gain')] = slid(plot.gains, db, -dy / plot.height);
      }
      this.#store.set(changes);
    };
    return { move };
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const { key } = event;
    const steps = stepsOf(event);
    if (steps) this.#step(key === 'ArrowLeft' || key === 'ArrowRight' ? 'freq' : 'gain', steps);
    else if (key in Q_STEPS && !event.ctrlKey && !event.metaKey) this.#step('q', Q_STEPS[key]);
    else if (key === 'Delete') this.#filters.remove(this.#filter);
    else return;
    event.preventDefault();
  }
}
