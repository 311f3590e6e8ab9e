// Puts the page together.
import { Store } from './daemon/store.js';
import { Filters } from './filters.js';
import { Graph } from './graph/graph.js';
import { showBands } from './panels/bands.js';
import { showFilters } from './panels/filter_list.js';
import { showGraphic } from './panels/graphic.js';
import { showMaster } from './panels/master.js';
import { notify } from './panels/notices.js';
import { showPresets } from './panels/presets.js';
import { showSections } from './panels/sections.js';
import { showStatus } from './panels/status.js';
import { runTabs } from './panels/tabs.js';
import { runTheme } from './panels/theme.js';
import { takeUploads } from './panels/upload.js';

runTheme();
const store = new Store();
const showPanel = runTabs(store);
const filters = new Filters(store);

new Graph(store, filters);
showMaster(store);
showBands(store);
showFilters(store, filters);
showGraphic(store);
showSections(store);
showPresets(store);
showStatus(store);
takeUploads();

filters.addEventListener('chosen', () => showPanel('filters'));
store.onNotice = notify;
