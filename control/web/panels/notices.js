// Short messages at the foot of the page.
import { button, html, icon, part } from '../dom.js';

const MOST = 3;
const SHOWN_MS = { news: 4000, warning: 20000, error: 20000 };

/** @type {(kind: keyof SHOWN_MS, text: string) => HTMLElement} */
export function notify(kind, text) {
  const board = part('notices');
  for (const old of [...board.children]) {
    if (old.textContent === text) old.remove();
  }
  const dismiss = button({ class: 'quiet', 'aria-label': 'Dismiss' }, () => notice.remove(),
    icon('close'));
  const notice = html('div', { class: `notice ${kind}` }, html('p', {}, text), dismiss);
  board.append(notice);
  if (board.children.length > MOST) board.firstElementChild?.remove();
  setTimeout(() => notice.remove(), SHOWN_MS[kind]);
  return notice;
}
