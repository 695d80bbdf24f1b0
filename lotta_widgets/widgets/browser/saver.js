/** Downloads the files that Python sends, and can show buttons that ask for them. */

/** @typedef {Model<{kinds: string[], subject: string}, {name: string}>} Saver */

/** @param {{model: Saver}} context */
function initialize({ model }) {
  // On the model, so that a widget that is shown twice downloads once.
  model.on("msg:custom", ({ name }, [content]) => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  });
}

/** @param {{model: Saver, el: HTMLElement}} context */
function render({ model, el }) {
  el.classList.add("lotta-saver");
  for (const kind of model.get("kinds")) {
    const button = el.appendChild(document.createElement("button"));
    button.textContent = kind.toUpperCase();
    button.title = button.ariaLabel = `Save as ${kind.toUpperCase()}: ${model.get("subject")}`;
    button.onclick = () => model.send({ kind });
  }
}

export default { initialize, render };
