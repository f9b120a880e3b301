// Conveniences only: every figure and every piece of markup comes from the server.
// Each module attaches itself to the elements that carry its data- attributes.
import "./page/approval.js";
import "./page/filters.js";
import "./page/folds.js";
import "./page/forms.js";
import "./page/grids.js";
import "./page/memory.js";
import "./page/meters.js";
import "./page/navigation.js";
import "./page/preview.js";
import "./page/progress.js";
import "./page/ticks.js";
import "./page/uploads.js";
import "./page/window.js";
