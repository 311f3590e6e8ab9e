// Where frequencies and gains lie on the graph, and the grid that shows it.
import { svg } from '../dom.js';
import { clamp, positionOf, shortHz, signed, valueAt } from '../units.js';

const MARGIN = { left: 34, right: 34, top: 12, bottom: 24 };
const SPECTRUM = { min: -90, max: 0 };
const LINES = 6;

export class Plot {
  width = 0;
  height = 0;
  /** The gain at the top edge; the bottom is as far below 0. */
  spanDb = 12;
  hz = { min: 20, max: 20000, log: true };

  /** @type {(width: number, height: number) => void} */
  resize(width, height) {
    this.width = Math.max(width - MARGIN.left - MARGIN.right, 1);
    this.height = Math.max(height - MARGIN.top - MARGIN.bottom, 1);
  }

  get origin() {
    return { x: MARGIN.left, y: MARGIN.top };
  }

  get gains() {
    return { min: -this.spanDb, max: this.spanDb };
  }

  /** @param {number} hz */
  x(hz) {
    return clamp(positionOf(this.hz, hz), 0, 1) * this.width;
  }

  /** Not clamped, so that a curve leaves the graph at its true slope. @param {number} db */
  y(db) {
    return (1 - positionOf(this.gains, db)) * this.height;
  }

  /** For the spectrum, which has the right-hand axis. @param {number} dbfs */
  levelY(dbfs) {
    return (1 - clamp(positionOf(SPECTRUM, dbfs), 0, 1)) * this.height;
  }

  /** @param {number} x */
  hzAt(x) {
    return valueAt(this.hz, clamp(x / this.width, 0, 1));
  }
}

/** @type {(plot: Plot) => {hz: number, major: boolean, named: boolean}[]} */
function frequencyMarks({ hz: { min, max, log }, width }) {
  const roomy = width > 480;
  const marks = log
    ? [10, 100, 1000, 10000].flatMap((decade) => [1, 2, 3, 4, 5, 6, 7, 8, 9].map((n) => ({
      hz: n * decade, major: n === 1, named: roomy ? [1, 2, 5].includes(n) : [1, 3].includes(n),
    })))
    : Array.from({ length: 21 }, (_, n) => ({
      hz: n * 1000, major: n % 5 === 0, named: n % (roomy ? 2 : 5) === 0,
    }));
  return marks.filter(({ hz }) => hz >= min && hz <= max);
}

/** @param {Plot} plot */
export function gridOf(plot) {
  const { width, height } = plot;
  const parts = [];
  for (const { hz, major, named } of frequencyMarks(plot)) {
    const x = Math.round(plot.x(hz)) + 0.5;
    parts.push(svg('line', { x1: x, x2: x, y2: height, class: major && 'major' }));
    if (named) parts.push(svg('text', { x, y: height + 16, class: 'hz' }, shortHz(hz)));
  }
  for (let line = 0; line <= LINES; ++line) {
    const position = 1 - line / LINES;
    const y = Math.round((height * line) / LINES) + 0.5;
    parts.push(
      svg('line', { x2: width, y1: y, y2: y, class: line === LINES / 2 && 'zero' }),
      svg('text', { x: -7, y: y + 4, class: 'db' }, signed(valueAt(plot.gains, position), 0)),
      svg('text', { x: width + 7, y: y + 4, class: 'dbfs' },
        signed(valueAt(SPECTRUM, position), 0)));
  }
  return parts;
}
