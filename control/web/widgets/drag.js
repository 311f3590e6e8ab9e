// Dragging by mouse, pen or finger. It reports movement and never a place, so a tap does nothing.

const SLOP_PX = 3;
const FINE = 0.2;

/**
 * @typedef {object} Drag
 * @property {(dx: number, dy: number) => void} move  pixels since the start; Shift slows them
 * @property {() => void} [end]
 */

/**
 * @param {HTMLElement} element
 * @param {(event: PointerEvent) => Drag | undefined} begin  may decline
 */
export function draggable(element, begin) {
  element.addEventListener('pointerdown', (down) => {
    if (down.button !== 0 || element.classList.contains('held')) return;
    const drag = begin(down);
    if (!drag) return;
    element.setPointerCapture(down.pointerId);
    element.classList.add('held');

    let [last, dx, dy, moving] = [down, 0, 0, false];
    element.onpointermove = (event) => {
      if (event.pointerId !== down.pointerId) return;
      const [x, y] = [event.clientX - last.clientX, event.clientY - last.clientY];
      moving ||= Math.hypot(x, y) >= SLOP_PX;
      if (!moving) return;
      const pace = event.shiftKey ? FINE : 1;
      [last, dx, dy] = [event, dx + x * pace, dy + y * pace];
      drag.move(dx, dy);
    };
    element.onpointerup = element.onpointercancel = (event) => {
      if (event.pointerId !== down.pointerId) return;
      element.onpointermove = element.onpointerup = element.onpointercancel = null;
      element.classList.remove('held');
      drag.end?.();
    };
  });
}
