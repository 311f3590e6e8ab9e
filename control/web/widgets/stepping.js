// How a number moves under a finger or a key.
import { clamp, positionOf, threeDigits, valueAt } from '../units.js';

/** @import { OscNode } from '../daemon/store.js' */
/** @import { Scale } from '../units.js' */

/** @type {(node: OscNode) => Scale} */
export function scaleOf({ FADER }) {
  return { min: FADER?.MIN ?? 0, max: FADER?.MAX ?? 1, log: FADER?.TAPER === 'log' };
}

/**
 * `from`, moved by a share of the scale. A value that lies beyond the scale, as a very low volume
 * does, moves smoothly from where it is.
 * @type {(scale: Scale, from: number, share: number) => number}
 */
export function slid(scale, from, share) {
  const start = positionOf(scale, from);
  const value = valueAt(scale, clamp(start + share, Math.min(start, 0), Math.max(start, 1)));
  return scale.log ? threeDigits(value) : Math.round(value * 10) / 10;
}

/**
 * One step is half a unit, or a semitone on a log scale.
 * @type {(scale: Scale, from: number, steps: number) => number}
 */
export function stepped(scale, from, steps) {
  const to = scale.log ? from * 2 ** (steps / 12) : from + steps / 2;
  return slid(scale, from, positionOf(scale, to) - positionOf(scale, from));
}

/** @type {Record<string, number>} */
const STEPS = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1, PageUp: 6, PageDown: -6 };

/** 0 for a key that moves nothing. Shift makes the steps finer. @param {KeyboardEvent} event */
export function stepsOf(event) {
  if (event.altKey || event.ctrlKey || event.metaKey) return 0;
  return (STEPS[event.key] ?? 0) * (event.shiftKey ? 0.2 : 1);
}
