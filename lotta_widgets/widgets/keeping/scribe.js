/** Keeps one output of the notebook up to date, and saves again if a save came too early for it. */

/** @typedef {import("@jupyterlab/nbformat").IDisplayData} Output */
/** @typedef {import("@jupyterlab/docregistry").DocumentRegistry.IContext<Notebook>} Context */
/** @typedef {import("@jupyterlab/notebook").INotebookModel} Notebook */
/** @typedef {Model<{name: string}, {data?: Output["data"], whole: boolean}>} Messenger */
/** @typedef {Messenger & {widget_manager?: {context?: Context}}} Scribe */

/** Cells move, so the output is looked for each time. @param {Notebook} notebook @param {string} name */
function find(notebook, name) {
  for (const cell of notebook.cells ?? []) {
    const { outputs } = /** @type {Partial<import("@jupyterlab/cells").ICodeCellModel>} */ (cell);
    for (let place = 0; outputs && place < outputs.length; place++) {
      const { data, metadata } = outputs.get(place);
      if (metadata.lotta === name) return { outputs, place, html: data["text/html"] };
    }
  }
}

/**
 * After a reload, a busy JupyterLab can give up on the widget just as its model arrives.
 * @param {ReturnType<typeof find>} found @param {string} name
 */
function revive(found, name) {
  const kept = document.querySelector(`.${name}`)?.closest(".jp-OutputArea-child");
  if (!found || !kept?.nextElementSibling?.textContent?.endsWith("model not found")) return;
  found.outputs.set(found.place + 1, found.outputs.get(found.place + 1).toJSON());
}

/** @param {{model: Scribe}} widget */
function initialize({ model }) {
  const context = model.widget_manager?.context;
  if (!context?.saveState) return; // another host, which the kernel's own updates serve
  const name = model.get("name");
  const look = () => (context.isDisposed ? undefined : find(context.model, name));
  /** What the latest save took with it. @type {unknown} */
  let saved;
  // A save is owed from the user's own until the file has all of the result that was then due.
  let [saving, owed, whole] = [false, false, false];

  const settle = () => {
    const found = look();
    if (saving || !found) return;
    const behind = found.html !== saved;
    if (owed && behind) context.model.dirty = true; // a save that ends clears this, whatever it missed
    if (!owed || !whole) return;
    owed = false;
    if (behind) context.save().catch(() => {}); // JupyterLab says why it failed
  };
  // In a task of its own, so that this hears of a save that another scribe has just begun.
  const settleSoon = () => setTimeout(settle);

  /** @param {unknown} _ @param {string} state */
  const onSave = (_, state) => {
    saving = state === "started";
    owed = state === "completed";
    if (!saving) return settleSoon();
    [saved, whole] = [look()?.html, false];
    model.send({ wanted: saved !== undefined });
  };

  model.on("msg:custom", (message) => {
    const [found, { data }] = [look(), message];
    if (!found) return model.send({ wanted: false });
    if (data && data["text/html"] !== found.html) {
      const metadata = { lotta: name };
      found.outputs.set(found.place, { output_type: "display_data", data, metadata });
      context.model.dirty = true;
    }
    whole = message.whole;
    settleSoon();
  });
  context.saveState.connect(onSave);
  setTimeout(() => revive(look(), name), 500); // it looks for models every 100 ms
  model.send({ wanted: true, fresh: true });
  return () => void context.saveState.disconnect(onSave);
}

export default { initialize };
