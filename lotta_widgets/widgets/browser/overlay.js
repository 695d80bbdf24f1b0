/** Grips and hover notes over a figure. Both answer at once, without waiting for the kernel. */

/**
 * @typedef {{place: number, label: string, colour: string}} Grip
 * @typedef {Model<{
 *   frame: {height: number, top: number, right: number, bottom: number, left: number},
 *   span: [number, number],
 *   grips: Record<string, Grip>,
 *   notes: [number, string][],
 *   eager: boolean,
 * }, {heard: string}>} Overlay
 */

/** @param {HTMLElement} parent @param {string} className */
function add(parent, className) {
  return parent.appendChild(Object.assign(document.createElement("div"), { className }));
}

/** @param {{model: Overlay, el: HTMLElement}} context */
function render({ model, el: root }) {
  // ipywidgets owns the style of the root, so the frame is an element within.
  root.classList.add("lotta-overlaid");
  const el = add(root, "lotta-overlay");
  function frame() {
    const { height, top, right, bottom, left } = model.get("frame");
    el.style.inset = `auto ${right}px ${bottom}px ${left}px`;
    el.style.height = `${height - top - bottom}px`;
  }
  frame();
  model.on("change:frame", frame);
  const marker = add(el, "lotta-hover");
  const note = add(el, "lotta-tooltip");
  note.role = "tooltip";
  /** @type {Map<string, HTMLElement>} */
  const grips = new Map();
  /** @type {string | null} */
  let held = null;
  // One move is on its way at a time, and only the newest waits behind it.
  let unanswered = false;
  /** @type {{grip: string, place: number} | null} */
  let waiting = null;
  // The kernel makes one step of a drag, so it must hear of the end after the last move.
  let released = false;

  /** @param {number} place */
  function shareOf(place) {
    const [low, high] = model.get("span");
    return Math.min(Math.max((place - low) / (high - low), 0), 1);
  }

  /** @param {number} x In the window. */
  function placeOf(x) {
    const [box, [low, high]] = [el.getBoundingClientRect(), model.get("span")];
    return low + ((x - box.left) / box.width) * (high - low);
  }

  function sendNext() {
    if (waiting && !unanswered) {
      model.send(waiting);
      [unanswered, waiting] = [true, null];
    }
    if (released && !waiting) {
      model.send({ held: false });
      released = false;
    }
  }

  /** @param {string} name */
  function makeGrip(name) {
    const grip = add(el, "lotta-grip");
    grip.dataset.name = name;
    grip.onpointerdown = (down) => {
      down.preventDefault();
      grip.setPointerCapture(down.pointerId);
      [held, released] = [name, false];
      model.send({ held: true });
      const offset = model.get("grips")[name].place - placeOf(down.clientX);
      let place = NaN;
      grip.onpointermove = (move) => {
        place = placeOf(move.clientX) + offset;
        grip.style.left = `${100 * shareOf(place)}%`;
        if (model.get("eager")) report();
      };
      grip.onlostpointercapture = () => {
        held = grip.onpointermove = null;
        if (!Number.isNaN(place) && !model.get("eager")) report();
        else if (!unanswered) arrange();
        released = true;
        sendNext();
      };
      const report = () => ((waiting = { grip: name, place }), sendNext());
    };
    grips.set(name, grip);
    return grip;
  }

  function arrange() {
    const wanted = model.get("grips");
    grips.forEach((grip, name) => (grip.hidden = !(name in wanted)));
    for (const [name, { place, label, colour }] of Object.entries(wanted)) {
      const grip = grips.get(name) ?? makeGrip(name);
      grip.title = label;
      grip.style.color = colour;
      if (name !== held) grip.style.left = `${100 * shareOf(place)}%`;
    }
  }

  /** @param {PointerEvent} event */
  function hover({ clientX: x, clientY: y, type }) {
    const [box, notes, place] = [el.getBoundingClientRect(), model.get("notes"), placeOf(x)];
    const inside = box.left <= x && x <= box.right && box.top <= y && y <= box.bottom;
    note.hidden = marker.hidden = !inside || !notes.length || !!held || type === "pointerleave";
    if (note.hidden) return;
    const [at, words] = notes.reduce((best, one) =>
      Math.abs(one[0] - place) < Math.abs(best[0] - place) ? one : best,
    );
    note.textContent = words;
    note.style.left = marker.style.left = `${100 * shareOf(at)}%`;
    note.style.translate = `${-100 * shareOf(at)}%`;
  }

  // The overlay lets the pointer through to the figure, so the panel around both listens.
  const ended = new AbortController();
  const arrival = new ResizeObserver(() => {
    if (!root.parentElement) return;
    arrival.disconnect();
    root.parentElement.addEventListener("pointermove", hover, { signal: ended.signal });
    root.parentElement.addEventListener("pointerleave", hover, { signal: ended.signal });
  });
  arrival.observe(root);
  note.hidden = marker.hidden = true;
  model.on("change:grips", arrange);
  model.on("change:span", arrange);
  model.on("msg:custom", () => {
    unanswered = false;
    sendNext();
    if (!unanswered) arrange(); // a grip that was stopped springs back
  });
  arrange();
  return () => (ended.abort(), arrival.disconnect());
}

export default { render };
