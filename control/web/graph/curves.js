// The daemon's response, one line for each set of outputs that sound alike.
import { svg } from '../dom.js';

/** @import { Plot } from './plot.js' */
/** @typedef {{hz: number[], db: number[][]}} Response */
/** @typedef {{channels: number[], db: number[]}} Curve */

const COLOURS = 6;
const ALIKE_DB = 0.05;
const BELOW_SIGHT_DB = -80;
const STOP_BAND_DB = -36;

/** @param {number} index */
export const colourOf = (index) => `series-${index % COLOURS}`;

/** @param {Response} response */
export function curvesOf(response) {
  /** @type {Curve[]} */
  const curves = [];
  response.db.forEach((exact, channel) => {
    const db = exact.map((gain) => Math.max(gain, BELOW_SIGHT_DB));
    const twin = curves.find((curve) => curve.db.every((x, i) => Math.abs(x - db[i]) < ALIKE_DB));
    if (twin) twin.channels.push(channel + 1);
    else curves.push({ channels: [channel + 1], db });
  });
  return curves;
}

/**
 * How far from 0 dB the graph must reach: to the peaks, dips and plateaus, but not down the slope
 * of a low- or high-pass.
 * @param {Curve} curve
 */
export function reachOf({ db }) {
  const isLevel = (/** @type {number} */ i) =>
    Math.abs(db[i + 1] - db[i]) < ALIKE_DB || (db[i] < db[i - 1] && db[i] < db[i + 1]);
  const lows = db.filter((gain, i) => gain > STOP_BAND_DB && isLevel(i));
  return Math.max(...db, -Math.min(0, ...lows));
}

/** @type {(plot: Plot, hz: number[], curves: Curve[]) => SVGElement[]} */
export function pathsOf(plot, hz, curves) {
  return curves.flatMap(({ db }, index) => {
    const line = db.map((gain, i) => `${plot.x(hz[i]).toFixed(1)} ${plot.y(gain).toFixed(1)}`);
    const colour = colourOf(index);
    const stroke = svg('path', { class: `curve ${colour}`, d: `M${line.join('L')}` });
    if (curves.length > 1) return [stroke];
    const area = `M0 ${plot.y(0)}L${line.join('L')}V${plot.y(0)}Z`;
    return [svg('path', { class: `area ${colour}`, d: area }), stroke];
  }).reverse();
}
