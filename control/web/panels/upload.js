// Files that are dropped anywhere on the page, or picked.
import { requestJson } from '../daemon/requests.js';
import { part } from '../dom.js';
import { notify } from './notices.js';

/** @param {File} file */
async function upload(file) {
  const progress = notify('news', `Loading ${file.name}…`);
  try {
    // Browsers lose a refusal that arrives while they are still sending, so ask first.
    const { MAX_UPLOAD_BYTES: limit } = await requestJson('/?HOST_INFO');
    if (file.size > limit) throw new Error(`an upload may have at most ${limit >> 20} MiB`);
    const { warnings } = await requestJson(`/upload?name=${encodeURIComponent(file.name)}`,
      { method: 'POST', body: file });
    notify(warnings.length ? 'warning' : 'news', [`Loaded ${file.name}`, ...warnings].join('\n'));
  } catch (error) {
    notify('error', `${file.name} was not loaded:\n${/** @type {Error} */ (error).message}`);
  }
  progress.remove();
}

/** @param {Iterable<File>} files */
async function uploadAll(files) {
  for (const file of [...files]) await upload(file);
}

export function takeUploads() {
  const picker = /** @type {HTMLInputElement} */ (part('picker'));
  part('pick').addEventListener('click', () => picker.click());
  picker.addEventListener('change', () => {
    uploadAll(picker.files ?? []);
    picker.value = '';
  });

  const veil = part('drop');
  addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    veil.hidden = false;
  });
  veil.addEventListener('dragleave', () => (veil.hidden = true));
  addEventListener('drop', (event) => {
    event.preventDefault();
    veil.hidden = true;
    uploadAll(event.dataTransfer?.files ?? []);
  });
}
