/** The notebook that an analysis starts from. */

import { INotebookContent } from "@jupyterlab/nbformat";

const IMPORT = `try:
    import lotta_widgets as lw
except ModuleNotFoundError:
    raise ModuleNotFoundError(
        "This kernel lacks lotta-widgets. Choose the kernel that has it. Or run %pip install PATH "
        "in a new cell, with the path of its wheel or source folder, and restart the kernel."
    ) from None`;

/** A notebook on the explorer, which keeps its analysis in `autosave`. Both lie in its folder. */
export function analysisNotebook(file: string | null, autosave: string): INotebookContent {
  // JSON's escapes are all Python's too, so any name stays one string.
  const data = file === null ? "" : `${JSON.stringify(file)}, `;
  const call = `lw.Explorer(${data}autosave=${JSON.stringify(autosave)})`;
  const source = `${IMPORT}\n\nexplorer = ${call}\nexplorer`;
  return {
    nbformat: 4,
    nbformat_minor: 5,
    metadata: {},
    cells: [
      {
        cell_type: "code",
        id: "explorer",
        source,
        metadata: {},
        outputs: [],
        execution_count: null,
      },
    ],
  };
}
