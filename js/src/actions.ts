/** Write notebooks, never over another file, and open them. */

import { JupyterFrontEnd } from "@jupyterlab/application";
import { NotebookActions, NotebookPanel } from "@jupyterlab/notebook";
import { Contents } from "@jupyterlab/services";

import { analysisNotebook } from "./cells";
import { SAVED_FIT } from "./formats";
import { join, split } from "./paths";

const TUTORIAL_FOLDER = "lotta-tutorial";

/** Open a new, running notebook on the explorer. */
export async function openAnalysis(
  app: JupyterFrontEnd,
  folder: string,
  file: string | null,
): Promise<void> {
  const { contents } = app.serviceManager;
  const taken = await namesIn(contents, folder);
  const stem = file === null ? "LoTTA analysis" : `${file.replace(/\.[^.]*$/, "")} analysis`;
  // A saved analysis that has outlived its notebook would open in place of the new one.
  const isTaken = (name: string) =>
    ["ipynb", SAVED_FIT].some((ending) => taken.has(folded(`${name}.${ending}`)));
  let name = stem;
  for (let copy = 2; isTaken(name); copy++) {
    name = `${stem} ${copy}`;
  }
  // A draft that was then renamed could vanish while the server lists the folder, which fails.
  const { path } = await contents.save(join(contents, folder, `${name}.ipynb`), {
    type: "notebook",
    content: analysisNotebook(file, `${name}.${SAVED_FIT}`),
  });

  const panel = await openNotebook(app, path);
  await panel?.context.ready;
  await panel?.sessionContext.ready;
  if (panel) {
    await NotebookActions.runAll(panel.content, panel.sessionContext);
  }
}

/** Copy the guided notebooks that the folder lacks, and open the first. */
export async function openTutorial(app: JupyterFrontEnd, folder: string): Promise<void> {
  const { contents } = app.serviceManager;
  const { default: notebooks } = await import("./tutorial");
  const inside = split(contents, folder).name === TUTORIAL_FOLDER;
  const target = inside ? folder : join(contents, folder, TUTORIAL_FOLDER);
  if (!inside && !(await namesIn(contents, folder)).has(TUTORIAL_FOLDER)) {
    await contents.save(target, { type: "directory" });
  }
  const taken = await namesIn(contents, target);
  for (const [name, content] of Object.entries(notebooks)) {
    if (!taken.has(name)) {
      await contents.save(join(contents, target, name), { type: "notebook", content });
    }
  }
  await openNotebook(app, join(contents, target, Object.keys(notebooks)[0]));
}

/** Some file systems ignore letter case, and how an accent is encoded. */
function folded(name: string): string {
  return name.normalize().toLowerCase();
}

async function namesIn(contents: Contents.IManager, folder: string): Promise<Set<string>> {
  const listing = await contents.get(folder, { content: true });
  if (listing.type !== "directory") {
    throw new Error(`${folder} is a file, where a folder is needed. Rename it, and try again.`);
  }
  return new Set((listing.content as Contents.IModel[]).map((item) => folded(item.name)));
}

/** Notebook 7 opens it in another browser tab, and returns no panel. */
async function openNotebook(app: JupyterFrontEnd, path: string) {
  await app.serviceManager.kernelspecs.ready;
  const kernel = { name: app.serviceManager.kernelspecs.specs?.default };
  const opened: unknown = await app.commands.execute("docmanager:open", {
    path,
    factory: "Notebook",
    kernel,
  });
  return opened instanceof NotebookPanel ? opened : null;
}
