// Volume, mute and bypass, and what the signal does on its way out.
import { assign, button, html, part, setText } from '../dom.js';
import { labelOf, positionOf, signed } from '../units.js';
import { fader } from '../widgets/fader.js';
import { readout, toggle } from '../widgets/fields.js';
import { LEVELS, fallingPeak, meter, showLevel } from '../widgets/meter.js';

/** @import { Store } from '../daemon/store.js' */

const REDUCTION = { min: 0, max: 12 };
const MARKS_DB = [0, -12, -24, -36, -48, -60];

/** @type {(label: string, bars: HTMLElement[]) => HTMLElement} */
function group(label, bars) {
  const crowded = bars.length > 8 ? ' crowded' : '';
  return html('div', { class: 'group' }, html('div', { class: `bars${crowded}` }, ...bars),
    html('span', { class: 'note' }, label));
}

/** @type {(store: Store, side: string, count: number) => HTMLElement[]} */
const metersOf = (store, side, count) =>
  Array.from({ length: count }, (_, index) => meter(store, `/${side}/${index + 1}`));

function levelScale() {
  return MARKS_DB.map((db) => {
    const mark = html('span', {}, signed(db, 0));
    mark.style.setProperty('--at', `${positionOf(LEVELS, db)}`);
    return mark;
  });
}

/** @param {Store} store */
function limiter(store) {
  const bar = html('div', { class: 'meter reduction' });
  const lamp = html('span', { class: 'lamp limit', title: 'The limiter’s gain reduction' });
  const held = fallingPeak();
  store.watchMeters(bar, () => {
    const enabled = Boolean(store.number('/limiter/enabled'));
    const db = enabled ? held(store.number('/meter/limiter/reduction')) : 0;
    showLevel(bar, '--rms', REDUCTION, db);
    setText(lamp, db >= 0.05 ? `Limit ${signed(-db)}` : enabled ? 'Limit' : 'No limiter');
    lamp.classList.toggle('lit', db >= 0.05);
  });
  return { bar, lamp };
}

/** Lit from a clipped sample until it is pressed. @param {Store} store */
function clipLamp(store) {
  let seen = 0;
  const lamp = button({ class: 'lamp clip' }, () => {
    seen = store.number('/status/clips');
    show();
  }, 'Clip');
  const show = () => {
    const clips = store.number('/status/clips');
    if (clips < seen) seen = 0;
    lamp.classList.toggle('lit', clips > seen);
    const text = `${clips - seen} clipped samples. Press to clear.`;
    assign(lamp, { title: text, 'aria-label': text });
  };
  store.watch(lamp, ['/status/clips'], show);
  return lamp;
}

/** @param {Store} store */
export function showMaster(store) {
  store.fill(part('switches'), ['/output'], () => {
    const { bypass, mute } = store.node('/output')?.CONTENTS ?? {};
    return [toggle(store, bypass, 'Bypass'), toggle(store, mute, 'Mute')];
  });
  store.watch(part('graph'), ['/output/bypass'], () => {
    assign(part('bypassed'), { hidden: !store.number('/output/bypass') });
  });

  const refill = store.fill(part('master'), ['/output', '/channel'], () => {
    const { volume } = store.node('/output')?.CONTENTS ?? {};
    if (!volume) return [];
    const { bar, lamp } = limiter(store);
    return [
      html('header', {}, html('h2', {}, 'Volume'),
        readout(store, volume.FULL_PATH, (db) => labelOf(db, 'gain.db'))),
      html('div', { class: 'levels', 'aria-hidden': 'true' },
        html('div', { class: 'scale' }, ...levelScale()),
        group('In', metersOf(store, 'input', store.number('/audio/inputs'))),
        group('Out', metersOf(store, 'output', store.children('/channel').length)),
        group('GR', [bar])),
      fader(store, volume, 'Volume'),
      html('div', { class: 'lamps' }, lamp, clipLamp(store)),
    ];
  });
  store.watch(part('master'), ['/audio/inputs'], refill);
}
