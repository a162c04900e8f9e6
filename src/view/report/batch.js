// Sorts and filters the table of a batch.

const table = /** @type {HTMLTableElement} */ (document.querySelector("#files table"));
const body = /** @type {HTMLTableSectionElement} */ (table.tBodies[0]);
const headings = [...(table.tHead?.rows[0]?.cells ?? [])];
const search = /** @type {HTMLInputElement} */ (document.getElementById("search"));
const outcome = /** @type {HTMLSelectElement | null} */ (document.getElementById("outcome"));
const verdict = /** @type {HTMLSelectElement | null} */ (document.getElementById("verdict"));
const cause = /** @type {HTMLSelectElement | null} */ (document.getElementById("cause"));
const shown = /** @type {HTMLOutputElement} */ (document.getElementById("shown"));
const controls = [search, outcome, verdict, cause].flatMap((control) => control ?? []);
const collator = new Intl.Collator("en", { numeric: true });

/**
 * A search ignores case and accents.
 * @param {string} text
 */
function plain(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

const files = [...body.rows].map((row) => ({
  row,
  text: plain([...row.cells].map((cell) => cell.textContent).join("\n")),
  keys: [...row.cells].map((cell) =>
    cell.dataset.key ? Number(cell.dataset.key) : ((cell.querySelector("summary") ?? cell).textContent ?? ""),
  ),
}));

/**
 * What a row must all hold: each word, and each phrase in quotes. "Not satisfied" is one verdict even without them.
 * @param {string} text
 */
function terms(text) {
  const found = plain(text).replace(/\s+/g, " ").match(/"[^"]*"|\bnot satisfied|\S+/g) ?? [];
  return found.map((term) => term.replaceAll('"', ""));
}

function filter() {
  const wanted = terms(search.value);
  for (const { row, text } of files) {
    const matches =
      (!outcome?.value || row.dataset.outcome === outcome.value) &&
      (!verdict?.value || (row.dataset.verdicts ?? "").split(",").includes(verdict.value)) &&
      (!cause?.value || row.dataset.cause === cause.value) &&
      wanted.every((term) => text.includes(term));
    if (row.hidden === matches) row.hidden = !matches;
  }
  shown.value = `${files.filter(({ row }) => !row.hidden).length} of ${files.length} shown`;
}

/**
 * @param {number} column
 * @param {boolean} descending
 */
function sort(column, descending) {
  for (const heading of headings) heading.removeAttribute("aria-sort");
  headings[column]?.setAttribute("aria-sort", descending ? "descending" : "ascending");
  const sorted = [...files].sort((one, other) => {
    const [a, b] = [one.keys[column], other.keys[column]];
    return (descending ? -1 : 1) * (typeof a === "number" ? a - Number(b) : collator.compare(String(a), String(b)));
  });
  body.replaceChildren();
  for (const { row } of sorted) body.append(row);
}

/** Keeps the filters and the order in the browser's history, for when the reader comes back. */
function remember() {
  const column = headings.findIndex((heading) => heading.ariaSort);
  const values = Object.fromEntries(controls.map((control) => [control.id, control.value]));
  history.replaceState({ values, column, descending: headings[column]?.ariaSort === "descending" }, "");
}

function recall() {
  if (!history.state?.values) return;
  for (const control of controls) {
    control.value = history.state.values[control.id] ?? "";
    // The page may have been written anew, without that option.
    if (control instanceof HTMLSelectElement && control.selectedIndex < 0) control.value = "";
  }
  sort(history.state.column, history.state.descending);
}

headings.forEach((heading, column) => {
  heading.addEventListener("click", () => {
    sort(column, heading.ariaSort === "ascending");
    remember();
  });
});
for (const control of controls) {
  control.addEventListener("input", () => {
    filter();
    remember();
  });
}
for (const button of document.querySelectorAll("#causes button")) {
  button.addEventListener("click", () => {
    if (!cause) return;
    for (const control of controls) control.value = "";
    cause.value = button.getAttribute("data-cause") ?? "";
    filter();
    cause.focus({ preventScroll: true });
    document.getElementById("files")?.scrollIntoView();
    remember();
  });
}
for (const control of document.querySelectorAll(".control")) control.removeAttribute("hidden");
recall();
filter();
