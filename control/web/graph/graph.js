// The response over the spectrum, with the filters' handles on top.
import { oneAtATime, requestJson } from '../daemon/requests.js';
import { assign, html, part, setText } from '../dom.js';
import { preference, remember } from '../preference.js';
import { labelOf } from '../units.js';
import { colourOf, curvesOf, pathsOf, reachOf } from './curves.js';
import { Handle } from './handles.js';
import { Plot, gridOf } from './plot.js';
import { barsOf } from './spectrum.js';

/** @import { Store } from '../daemon/store.js' */
/** @import { Filters } from '../filters.js' */
/** @import { Curve, Response } from './curves.js' */

const SPANS_DB = [12, 18, 24, 36, 60];
const ROOM_DB = 1;
const POINTS = 600;
// Each curve costs the daemon a measurement, which a small board should not repeat at full tilt.
const PAUSE_MS = 40;

export class Graph {
  #store;
  #plot = new Plot();
  /** @type {Handle[]} */
  #handles = [];
  /** @type {number[]} */
  #hz = [];
  /** @type {Curve[]} */
  #curves = [];
  #grid = '';
  #measure = oneAtATime(() => this.#fetchResponse());

  /**
   * @param {Store} store
   * @param {Filters} filters
   */
  constructor(store, filters) {
    this.#store = store;
    const plot = this.#plot;
    const frame = part('graph');
    new ResizeObserver(() => {
      plot.resize(frame.clientWidth, frame.clientHeight);
      this.#draw();
    }).observe(frame);

    store.fill(part('handles'), ['/filter'], () => {
      this.#handles = filters.all().map((one, i) => new Handle(store, filters, one, i + 1, plot));
      return this.#handles.map(({ element }) => element);
    });
    filters.addEventListener('chosen', () => this.#handles.forEach((handle) => handle.place()));
    store.on('setting', this.#measure);
    store.watch(frame, ['/status/state'], this.#measure);
    store.watchMeters(frame, () => {
      const levels = store.values('/meter/spectrum/third').map(Number);
      assign(part('spectrum'), { d: barsOf(plot, levels) });
    });

    const hzUnder = (/** @type {MouseEvent} */ { clientX }) =>
      plot.hzAt(clientX - frame.getBoundingClientRect().left - plot.origin.x);
    part('drawing').addEventListener('dblclick', (event) => {
      filters.add(Math.max(hzUnder(event), 20));
    });
    frame.addEventListener('pointermove', (event) => this.#showPointer(hzUnder(event)));
    frame.addEventListener('pointerleave', () => setText(part('pointer'), ''));
    part('axis-log').addEventListener('click', () => this.#setAxis('log'));
    part('axis-linear').addEventListener('click', () => this.#setAxis('linear'));
    this.#setAxis(preference('axis') ?? 'log');
  }

  /** @param {string} axis */
  #setAxis(axis) {
    remember('axis', axis);
    const log = axis === 'log';
    Object.assign(this.#plot.hz, { log, min: log ? 20 : 0 });
    assign(part('axis-log'), { 'aria-pressed': `${log}` });
    assign(part('axis-linear'), { 'aria-pressed': `${!log}` });
    this.#draw();
    this.#measure();
  }

  async #fetchResponse() {
    if (!this.#store.online) return;
    const axis = this.#plot.hz.log ? 'log' : 'linear';
    /** @type {Response} */
    const response = await requestJson(`/response?axis=${axis}&points=${POINTS}`)
      .catch(() => ({ hz: [], db: [] }));
    this.#hz = response.hz;
    this.#curves = curvesOf(response);
    this.#draw();
    await new Promise((resume) => setTimeout(resume, PAUSE_MS));
  }

  #fitSpan() {
    if (document.querySelector('.handle.held')) return;
    const reach = Math.max(0, ...this.#curves.map(reachOf),
      ...this.#handles.map(({ db }) => Math.abs(db)));
    this.#plot.spanDb = SPANS_DB.find((span) => span >= reach + ROOM_DB) ?? Math.max(...SPANS_DB);
  }

  #draw() {
    const plot = this.#plot;
    this.#fitSpan();
    const grid = JSON.stringify(plot);
    if (grid !== this.#grid) {
      this.#grid = grid;
      const { origin: { x, y }, width, height } = plot;
      assign(part('grid'), { transform: `translate(${x} ${y})` }).replaceChildren(...gridOf(plot));
      assign(part('inside'), { x, y, width, height });
      this.#handles.forEach((handle) => handle.place());
    }
    part('curves').replaceChildren(...pathsOf(plot, this.#hz, this.#curves));
    const keys = this.#curves.map(({ channels }, index) => html('span', { class: colourOf(index) },
      this.#curves.length === 1 ? 'Response' : `Out ${channels.join(', ')}`));
    part('legend').replaceChildren(...keys);
  }

  /** @param {number} hz */
  #showPointer(hz) {
    const index = this.#hz.findIndex((point) => point >= hz);
    if (index < 0) return;
    const gains = this.#curves.slice(0, 2).map(({ db }) => labelOf(db[index], 'gain.db'));
    setText(part('pointer'), [labelOf(this.#hz[index], 'time.hz'), ...gains].join('   '));
  }
}
