/** Says so when the app's page has lost its server or its kernel. It would still look alive. */

const PAUSE_MS = 1000;
const PATIENCE_MS = 10_000;

/** @type {Record<string, string>} */
const WORDS = {
  gone:
    "This page is cut off: its server has stopped, or does not answer. " +
    "If it has stopped, start the app again, and open the link that it prints.",
  died: "This page is cut off: the program behind it has died, perhaps for lack of memory.",
  closed: "This page is cut off: the analysis has been opened in another tab.",
};

/** @type {unknown} */
const config = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");
const { baseUrl, kernelId } = /** @type {Record<string, string>} */ (config);

const banner = document.createElement("div");
banner.role = "alert";
banner.style.cssText = `position: fixed; inset: 0 0 auto; z-index: 1000; display: flex;
  flex-wrap: wrap; justify-content: center; align-items: center; gap: 6px 16px; padding: 12px 16px;
  font: 600 14px/1.4 var(--jp-ui-font-family, sans-serif); color: var(--jp-ui-font-color0, black);
  background: var(--jp-layout-color1, white); border-bottom: 3px solid #d55e00;`;
const reload = document.createElement("button");
reload.textContent = "Bring the analysis back";
reload.className = "jupyter-button mod-primary";
reload.style.cssText = "width: auto; font: inherit";
reload.onclick = () => location.reload();

/** @returns {Promise<string>} */
async function ask() {
  try {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    const answer = await fetch(`${baseUrl}lotta/pulse/${kernelId}`, { signal, cache: "no-store" });
    return answer.ok ? String(await answer.json()) : "gone";
  } catch {
    return "gone";
  }
}

/** @param {string} state */
function show(state) {
  const words = WORDS[state];
  const cells = document.getElementById("rendered_cells");
  if (cells) {
    cells.inert = Boolean(words);
    cells.style.opacity = words ? "0.55" : "";
  }
  if (!words) return banner.remove();
  banner.replaceChildren(words, ...(state === "gone" ? [] : [reload]));
  document.body.append(banner);
}

async function watch() {
  let [shown, leaving] = ["alive", false];
  // Voilà ends the kernel as the page goes, which is no news.
  addEventListener("beforeunload", () => (leaving = true));
  addEventListener("pageshow", () => (leaving = false));
  for (;;) {
    const state = await ask();
    if (state !== shown && !(leaving && state === "closed")) show((shown = state));
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  }
}

void watch();
