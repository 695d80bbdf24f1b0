/**
 * Sends a file in pieces, each when the kernel asks for it. No piece nears a server's limit on a
 * message, and none enters the widget's state, which a notebook may save.
 */

/** @typedef {Model<{endings: string[], limit: number}, {upload: string, more: boolean}>} Uploader */

const PIECE = 512 * 1024;

/** @param {{model: Uploader, el: HTMLElement}} context */
function render({ model, el }) {
  el.classList.add("lotta-uploader");
  el.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes Enter for itself
  const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  const button = document.createElement("button");
  const bar = Object.assign(document.createElement("progress"), { ariaLabel: "Sent so far" });
  const words = Object.assign(document.createElement("span"), { role: "status" });
  input.accept = model.get("endings").join(",");
  button.className = "jupyter-button widget-button";
  el.append(input, button, bar, words);

  /** @type {{upload: string, file: File, sent: number} | null} */
  let current = null;

  function draw(remark = "") {
    button.textContent = current ? "Cancel the upload" : "Upload";
    bar.hidden = !current;
    bar.value = current ? current.sent / (current.file.size || 1) : 0;
    words.textContent = current ? `Sending ${current.file.name}` : remark;
  }

  function cancel(remark = "") {
    if (current) model.send({ upload: current.upload, cancelled: true });
    current = null;
    draw(remark);
  }

  async function sendNext() {
    const own = current;
    if (!own) return;
    const { upload, file, sent: start } = own;
    // Of a file that is too large only the size is sent, and the kernel words the refusal.
    const end = file.size > model.get("limit") ? 0 : start + PIECE;
    const piece = await file
      .slice(start, end)
      .arrayBuffer()
      .catch(() => null);
    if (current !== own) return;
    if (!piece) return cancel(`${file.name} could not be read. Close it elsewhere, and try again.`);
    own.sent += piece.byteLength;
    const buffers = piece.byteLength ? [piece] : [];
    model.send({ upload, name: file.name, size: file.size, start }, undefined, buffers);
  }

  model.on("msg:custom", ({ upload, more }) => {
    if (upload !== current?.upload) return;
    if (!more) current = null;
    draw();
    void sendNext();
  });
  button.onclick = () => (current ? cancel() : input.click());
  input.onchange = () => {
    const file = input.files?.[0];
    if (!file) return;
    current = { upload: Math.random().toString(36), file, sent: 0 };
    input.value = ""; // so that the same file is a change again
    draw();
    void sendNext();
  };
  draw();
  return () => cancel();
}

export default { render };
