/** A row for each site, to sort, search and choose from. Only the rows in sight are on the page. */

/** @typedef {{cells: string[], numbers: (number | null)[]}} Site Numbers: rows, probability, cutoff, low, high. */
/** @typedef {Model<{heading: string, sites: Site[], order: number[], ticks: [number, string][], chosen: number}, never>} SiteMap */

const ROW_PIXELS = 20;
const SPARE_ROWS = 6;

/** @param {HTMLElement} parent @param {string} tag @param {string} [name] */
function add(parent, tag, name = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.className = name;
  return child;
}

/** @param {number} share */
const percent = (share) => `${(100 * share).toFixed(2)}%`;

/** @param {{model: SiteMap, el: HTMLElement}} context */
function render({ model, el }) {
  el.classList.add("lotta-sites", "tex2jax_ignore", "mathjax_ignore");
  el.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes the arrows for itself
  const top = add(el, "div", "lotta-sites-top");
  const search = /** @type {HTMLInputElement} */ (add(top, "input"));
  const count = add(top, "span", "lotta-hint");
  const head = add(el, "div", "lotta-site lotta-sites-head");
  const list = add(el, "div", "lotta-sites-list");
  const sheet = add(list, "div");
  const prefix = `lotta-site-${Math.random().toString(36).slice(2)}`;
  search.type = "search";
  search.ariaLabel = search.placeholder = `Find a ${model.get("heading")}`;
  list.role = "listbox";
  list.tabIndex = 0;
  list.ariaLabel = "Sites and their cutoffs";

  const names = new Intl.Collator(undefined, { numeric: true });
  /** The largest come first, and sites without a value last. @param {number} part */
  const falling = (part) => (/** @type {Site} */ a, /** @type {Site} */ b) =>
    (b.numbers[part] ?? -1) - (a.numbers[part] ?? -1);
  /** @type {[string, ((a: Site, b: Site) => number) | null][]} */
  const columns = [
    [model.get("heading"), (a, b) => names.compare(a.cells[0], b.cells[0])],
    ["Size", falling(0)],
    ["", null],
    ["Cutoff", () => 0], // as the sites come
    ["Rule", falling(1)],
  ];
  let sorted = 3;
  let reversed = false;
  /** @type {number[]} */
  let shown = [];
  const headings = columns.map(([title, compare], place) => {
    const cell = add(head, compare ? "button" : "span", compare ? "" : "lotta-track");
    cell.textContent = title;
    if (compare) {
      cell.title = place === 4 ? "Sort by the probability of a rule" : `Sort by ${title}`;
      cell.onclick = () => {
        [reversed, sorted] = [place === sorted && !reversed, place];
        list.scrollTop = 0;
        arrange();
      };
    }
    return cell;
  });

  function arrange() {
    const sites = model.get("sites");
    const wanted = search.value.trim().toLowerCase();
    shown = model.get("order").filter((n) => sites[n]?.cells[0].toLowerCase().includes(wanted));
    shown.sort((a, b) => columns[sorted][1]?.(sites[a], sites[b]) ?? 0);
    if (reversed) shown.reverse();
    headings.forEach((cell, place) => {
      cell.dataset.arrow = place !== sorted ? "" : reversed ? " ▴" : " ▾";
    });
    headings[2].replaceChildren();
    for (const [place, words] of model.get("ticks")) {
      const tick = add(headings[2], "span");
      tick.textContent = words;
      tick.style.left = percent(place);
    }
    const all = `${sites.length.toLocaleString("en")} sites`;
    count.textContent = wanted ? `${shown.length.toLocaleString("en")} of ${all}` : all;
    sheet.style.height = `${ROW_PIXELS * shown.length}px`;
    draw();
  }

  function draw() {
    const first = Math.max(Math.floor(list.scrollTop / ROW_PIXELS) - SPARE_ROWS, 0);
    const room = Math.ceil((list.clientHeight || 500) / ROW_PIXELS) + 2 * SPARE_ROWS;
    head.style.paddingRight = `${list.offsetWidth - list.clientWidth}px`; // the scroll bar
    sheet.replaceChildren();
    shown.slice(first, first + room).forEach((site, place) => drawRow(site, first + place));
    list.setAttribute("aria-activedescendant", `${prefix}-${model.get("chosen")}`);
  }

  /** @param {number} site @param {number} place */
  function drawRow(site, place) {
    const { cells, numbers } = model.get("sites")[site];
    const [name, size, cutoff, interval, , rule] = cells;
    const [, probability, at, low, high] = numbers;
    const row = add(sheet, "div", "lotta-site");
    row.id = `${prefix}-${site}`;
    row.role = "option";
    row.dataset.site = String(site);
    row.style.top = `${ROW_PIXELS * place}px`;
    row.ariaSelected = String(site === model.get("chosen"));
    row.ariaPosInSet = String(place + 1);
    row.ariaSetSize = String(shown.length);
    const where = interval ? `cutoff ${cutoff}, 95% credible interval ${interval}` : cutoff;
    const said = [name, `${size} observations`, where, rule && `probability of a rule ${rule}`];
    row.ariaLabel = row.title = said.filter(Boolean).join("; ");
    const parts = [name, size, "", cutoff, rule].map((words) => {
      const cell = add(row, "span");
      cell.textContent = words;
      return cell;
    });
    parts[2].className = "lotta-track";
    for (const [tick] of model.get("ticks")) add(parts[2], "s").style.left = percent(tick);
    parts[4].style.setProperty("--share", percent(probability ?? 0));
    if (at === null || low === null || high === null) return;
    const bar = add(parts[2], "i");
    bar.style.left = percent(low);
    bar.style.width = percent(high - low);
    add(parts[2], "b").style.left = percent(at);
  }

  /** @param {number | undefined} site */
  function choose(site) {
    if (site === undefined) return;
    const top = ROW_PIXELS * shown.indexOf(site);
    list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + ROW_PIXELS - list.clientHeight));
    model.set("chosen", site);
    model.save_changes();
  }

  // On the press, since a row that streams in may be gone by the time of a click.
  list.onpointerdown = ({ target }) => {
    const site = /** @type {HTMLElement} */ (target).closest("[data-site]");
    if (site instanceof HTMLElement) choose(Number(site.dataset.site));
  };
  list.onkeydown = (event) => {
    const page = Math.floor(list.clientHeight / ROW_PIXELS);
    /** @type {Record<string, number>} */
    const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page };
    Object.assign(steps, { End: Infinity, Home: -Infinity });
    if (!(event.key in steps)) return;
    event.preventDefault();
    const goal = shown.indexOf(model.get("chosen")) + steps[event.key];
    choose(shown[Math.max(Math.min(goal, shown.length - 1), 0)]);
  };
  list.onmousedown = () => list.focus();
  list.onscroll = draw;
  search.oninput = () => {
    list.scrollTop = 0;
    arrange();
  };
  search.onkeydown = (event) => {
    if (event.key === "Enter") choose(shown[0]);
  };
  const resized = new ResizeObserver(draw);
  resized.observe(list);
  model.on("change:sites", arrange);
  model.on("change:order", arrange);
  model.on("change:chosen", draw);
  arrange();
  return () => resized.disconnect();
}

export default { render };
