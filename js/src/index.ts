/** Ways into a LoTTA analysis: launcher cards, palette commands and the file browser. */

import { JupyterFrontEnd, JupyterFrontEndPlugin } from "@jupyterlab/application";
import { ICommandPalette, showErrorMessage } from "@jupyterlab/apputils";
import { IDefaultFileBrowser } from "@jupyterlab/filebrowser";
import { ILauncher } from "@jupyterlab/launcher";
import { INotebookTracker } from "@jupyterlab/notebook";

import { openAnalysis, openTutorial } from "./actions";
import { isAnalysable, SAVED_FIT } from "./formats";
import { icon } from "./icon";
import { split } from "./paths";
import { SavedFitFactory, SavedFitModelFactory } from "./saved";

const NEW = "lotta:new-analysis";
const TUTORIAL = "lotta:tutorial";
const ANALYSE = "lotta:analyse-file";

function activate(
  app: JupyterFrontEnd,
  _notebooks: INotebookTracker,
  browser: IDefaultFileBrowser | null,
  launcher: ILauncher | null,
  palette: ICommandPalette | null,
): void {
  const { commands, docRegistry } = app;
  const folder = (args: { cwd?: unknown }) =>
    typeof args.cwd === "string" ? args.cwd : (browser?.model.path ?? "");
  const selected = () =>
    [...(browser?.selectedItems() ?? [])].find(
      (item) => item.type !== "directory" && isAnalysable(item.name),
    );
  const analyse = (path: string) => {
    const { folder, name } = split(app.serviceManager.contents, path);
    return report(openAnalysis(app, folder, name));
  };

  commands.addCommand(NEW, {
    label: "New LoTTA analysis",
    caption: "Choose your data, and explore a regression discontinuity",
    icon: (args) => (args.isPalette ? undefined : icon),
    execute: (args) => report(openAnalysis(app, folder(args), null)),
  });
  commands.addCommand(TUTORIAL, {
    label: "LoTTA tutorial",
    caption: "Copy the guided notebooks here, and open the first",
    icon: (args) => (args.isPalette ? undefined : icon),
    execute: (args) => report(openTutorial(app, folder(args))),
  });
  commands.addCommand(ANALYSE, {
    label: "Analyse with LoTTA",
    icon,
    isVisible: () => selected() !== undefined,
    execute: () => {
      const file = selected();
      return file && analyse(file.path);
    },
  });

  for (const [rank, command] of [NEW, TUTORIAL].entries()) {
    launcher?.add({ command, category: "LoTTA", rank });
    palette?.addItem({ command, category: "LoTTA", args: { isPalette: true } });
  }
  app.contextMenu.addItem({
    command: ANALYSE,
    selector: '.jp-DirListing-item[data-isdir="false"]',
    rank: 2,
  });

  docRegistry.addFileType({
    name: SAVED_FIT,
    displayName: "LoTTA fit",
    extensions: [".lotta"],
    fileFormat: "base64",
    icon,
  });
  docRegistry.addModelFactory(new SavedFitModelFactory());
  docRegistry.addWidgetFactory(new SavedFitFactory(analyse));
}

/** JupyterLab would drop a failed command's error in the console, where nobody looks. */
async function report(action: Promise<void>): Promise<void> {
  try {
    await action;
  } catch (error) {
    await showErrorMessage("LoTTA", error as Error);
  }
}

const plugin: JupyterFrontEndPlugin<void> = {
  id: "lotta-widgets:plugin",
  description: "Start a LoTTA analysis from the launcher or the file browser.",
  autoStart: true,
  requires: [INotebookTracker],
  optional: [IDefaultFileBrowser, ILauncher, ICommandPalette],
  activate,
};

export default plugin;
