/** A button for each of some names. It reports every click, and only Python marks one as chosen. */

/** @typedef {Model<{label: string, hint: string, names: string[], chosen: string[], listens: boolean}, never>} Chips */

/** @type {Record<string, number>} */
const STEPS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

/** @param {{model: Chips, el: HTMLElement}} context */
function render({ model, el }) {
  el.classList.add("lotta-chips");
  el.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes Enter and the arrows for itself
  const label = el.appendChild(document.createElement("span"));
  const list = el.appendChild(document.createElement("div"));
  label.textContent = list.ariaLabel = model.get("label");
  label.title = model.get("hint");
  list.role = "toolbar";
  list.className = "tex2jax_ignore mathjax_ignore";
  const buttons = () => Array.from(list.querySelectorAll("button"));

  /** The list is one stop for Tab, however long. @param {HTMLElement | undefined} stop */
  function stopAt(stop) {
    for (const button of buttons()) button.tabIndex = button === stop ? 0 : -1;
  }

  function draw() {
    const names = new Set(model.get("names"));
    const chosen = new Set(model.get("chosen"));
    // Buttons that stay are not moved, so that neither the focus nor a click is lost.
    const known = new Map(buttons().map((button) => [button.value, button]));
    for (const [name, button] of known) if (!names.has(name)) button.remove();
    let next = list.firstElementChild;
    for (const name of names) {
      const button = known.get(name) ?? make(name);
      if (button === next) next = button.nextElementSibling;
      else list.insertBefore(button, next);
      button.ariaPressed = String(chosen.has(name));
    }
    stopAt(buttons().find((button) => button.tabIndex === 0) ?? buttons()[0]);
    label.hidden = !names.size;
  }

  /** @param {string} name */
  function make(name) {
    const button = document.createElement("button");
    button.textContent = button.value = button.title = name;
    button.tabIndex = -1;
    button.onclick = () => model.send({ name });
    button.onfocus = () => stopAt(button);
    button.onkeydown = (event) => {
      if (!(event.key in STEPS)) return;
      event.preventDefault();
      buttons()[buttons().indexOf(button) + STEPS[event.key]]?.focus();
    };
    return button;
  }

  const ended = new AbortController();
  if (model.get("listens")) {
    const options = { signal: ended.signal, capture: true };
    /** When the pointer or the focus comes to the box around it. @param {FocusEvent | PointerEvent} event */
    const approach = ({ target, relatedTarget }) => {
      const box = el.parentElement;
      const within = (/** @type {unknown} */ node) => node instanceof Node && box?.contains(node);
      if (within(target) && !within(relatedTarget)) model.send({});
    };
    addEventListener("pointerover", approach, options);
    addEventListener("focusin", approach, options);
    addEventListener("focus", () => el.offsetParent && model.send({}), { signal: ended.signal });
  }
  model.on("change:names", draw);
  model.on("change:chosen", draw);
  draw();
  return () => ended.abort();
}

export default { render };
