// Tables of points, which grow as they are typed in and take cells pasted from a spreadsheet.
import { ask } from "./server.js";
import { each } from "./tools.js";

const controls = (parent) => [...parent.querySelectorAll("input, select")];
const headings = (grid) => [...grid.querySelectorAll("thead th")];

function addRow(grid) {
  const body = grid.querySelector("tbody");
  const [at, columns] = [body.rows.length, headings(grid)];
  const row = body.appendChild(body.rows[at - 1].cloneNode(true));
  row.cells[0].textContent = at + 1;
  controls(row).forEach((control, column) => {
    control.name = columns[column].dataset.name.replace("#", at);
    control.ariaLabel = `${columns[column].textContent} ${at + 1}`;
    control.removeAttribute("placeholder");
    put(control, "");
  });
  return row;
}

function put(control, text) {
  control.value = text;
  control.removeAttribute("aria-invalid");
}

function clear(grid) {
  for (const control of controls(grid)) put(control, "");
}

// What is pasted at the top takes the place of what was there: a point left over from another curve would be fitted too.
function fill(grid, { columns, hasHeadings }, firstRow, firstColumn) {
  const { rows } = grid.querySelector("tbody");
  const keys = headings(grid).map((heading) => heading.dataset.key);
  const start = hasHeadings ? 0 : firstRow;
  if (start === 0 && Object.keys(columns).length > 1 && (hasHeadings || firstColumn === 0)) clear(grid);
  for (const [key, cells] of Object.entries(columns)) {
    while (rows.length <= start + cells.length) addRow(grid);
    const end = start === 0 ? rows.length : start + cells.length;
    for (let at = start; at < end; at++) put(controls(rows[at])[keys.indexOf(key)], cells[at - start] ?? "");
  }
}

async function paste(grid, text, cell) {
  const first = cell.cellIndex - 1;
  const body = new URLSearchParams({ text, first });
  for (const heading of headings(grid)) body.append("key", heading.dataset.key);
  const response = await ask(grid.dataset.paste, { method: "POST", body });
  if (!response?.ok) return;
  const pasted = await response.json();
  fill(grid, pasted, cell.parentElement.sectionRowIndex, first);
  const note = grid.querySelector("[aria-live]");
  note.textContent = pasted.note;
  note.className = Object.keys(pasted.columns).length ? "done" : "fault";
}

each("[data-paste]", (grid) => {
  grid.querySelector("[data-add-row]").addEventListener("click", () => controls(addRow(grid))[0].focus());
  grid.querySelector("[data-clear]").addEventListener("click", () => clear(grid));
  grid.addEventListener("input", ({ target }) => target.closest("tr").nextElementSibling || addRow(grid));
  grid.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    const cell = event.target.closest("td");
    // One figure, even 1,200, is left to the browser.
    if (!cell || !/[\t\n;；，]|,\s|,.*,/.test(text.trim())) return;
    event.preventDefault();
    paste(grid, text, cell);
  });
});
