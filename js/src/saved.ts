/** A double click on a saved fit opens a notebook on it, not the file itself. */

import {
  ABCWidgetFactory,
  Base64ModelFactory,
  DocumentRegistry,
  DocumentWidget,
} from "@jupyterlab/docregistry";
import { Widget } from "@lumino/widgets";

import { SAVED_FIT } from "./formats";

/** Its own name keeps this document from being shared with, or saved by, an editor. */
export class SavedFitModelFactory extends Base64ModelFactory {
  get name(): string {
    return SAVED_FIT;
  }
}

/** Makes a placeholder, which hands over to `analyse` and closes. */
export class SavedFitFactory extends ABCWidgetFactory<DocumentWidget> {
  constructor(private readonly analyse: (path: string) => Promise<void>) {
    super({
      name: "LoTTA",
      modelName: SAVED_FIT,
      fileTypes: [SAVED_FIT],
      defaultFor: [SAVED_FIT],
      readOnly: true,
    });
  }

  protected createNewWidget(context: DocumentRegistry.Context): DocumentWidget {
    const placeholder = new DocumentWidget({ context, content: new Widget() });
    void placeholder.revealed.then(async () => {
      await this.analyse(context.path);
      placeholder.dispose();
    });
    return placeholder;
  }
}
