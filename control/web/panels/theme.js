// Light or dark: the system's choice, unless the user asks for the other.
import { part } from '../dom.js';
import { preference, remember } from '../preference.js';

export function runTheme() {
  const system = matchMedia('(prefers-color-scheme: dark)');
  let opposite = preference('theme') === (system.matches ? 'light' : 'dark');
  const theme = () => (system.matches === opposite ? 'light' : 'dark');
  const show = () => (document.documentElement.dataset.theme = theme());

  part('theme').addEventListener('click', () => {
    opposite = !opposite;
    remember('theme', opposite ? theme() : 'system');
    show();
  });
  system.addEventListener('change', () => {
    opposite = preference('theme') === (system.matches ? 'light' : 'dark');
    show();
  });
  show();
}
