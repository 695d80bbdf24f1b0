/** ipywidgets gives a slider's handles no names, and has a screen reader speak their positions. */

/** @typedef {Model<{handles: [string, string][], boxes: string[]}, never>} Names */

// Of ipywidgets 8, and of 7.
const HANDLE = ".noUi-handle, .ui-slider-handle";

/** @param {Element | undefined} element @param {string} name @param {string} value */
function set(element, name, value) {
  if (element && element.getAttribute(name) !== value) element.setAttribute(name, value);
}

/** @param {{model: Names, el: HTMLElement}} context */
function render({ model, el }) {
  el.classList.add("lotta-names");
  const ended = new AbortController();
  const options = { signal: ended.signal, capture: true };

  function name() {
    const handles = el.parentElement?.querySelectorAll(HANDLE) ?? [];
    const boxes = el.parentElement?.querySelectorAll("input") ?? [];
    model.get("handles").forEach(([label, value], place) => {
      set(handles[place], "role", "slider");
      set(handles[place], "aria-label", label);
      set(handles[place], "aria-valuetext", value);
    });
    model.get("boxes").forEach((label, place) => set(boxes[place], "aria-label", label));
  }

  /** @param {HTMLElement} row */
  function watch(row) {
    changes.observe(row, { subtree: true, childList: true, attributeFilter: ["aria-valuetext"] });
    const report = () => setTimeout(() => model.send({ held: false }), 100); // after the last value
    const hold = () => {
      model.send({ held: true });
      const released = new AbortController();
      for (const type of ["pointerup", "pointercancel"]) {
        addEventListener(type, () => (released.abort(), report()), { signal: released.signal });
      }
    };
    row.addEventListener("pointerdown", hold, options);
    name();
  }

  const changes = new MutationObserver(name);
  // A view is rendered before it joins the page, and gets its size when it does.
  const arrival = new ResizeObserver(() => {
    if (!el.parentElement) return;
    arrival.disconnect();
    watch(el.parentElement);
  });
  arrival.observe(el);
  model.on("change:handles", name);
  return () => (ended.abort(), arrival.disconnect(), changes.disconnect());
}

export default { render };
