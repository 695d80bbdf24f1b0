/** The notebook that an analysis starts from. */

import { INotebookContent } from "@jupyterlab/nbformat";

const IMPORT = `try:
    import lotta_widgets as lw
except ModuleNotFoundError:
    raise ModuleNotFoundError(
        "This kernel lacks lotta-widgets. Run %pip install lotta-widgets in a new cell "
        "and restart the kernel, or choose the kernel that has it."
    ) from None`;

/** A notebook on the explorer, opened on a file in its own folder if one is named. */
export function analysisNotebook(file: string | null): INotebookContent {
  // JSON's escapes are all Python's too, so any name stays one string.
  const argument = file === null ? "" : JSON.stringify(file);
  const source = `${IMPORT}\n\nexplorer = lw.Explorer(${argument})\nexplorer`;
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
