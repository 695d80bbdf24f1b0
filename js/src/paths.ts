/** Paths that may lie on another of JupyterLab's drives, as in `Drive:folder/data.csv`. */

import { PathExt } from "@jupyterlab/coreutils";
import { Contents } from "@jupyterlab/services";

/** The folder, on the same drive, and the bare name. */
export function split(contents: Contents.IManager, path: string) {
  const local = contents.localPath(path);
  return {
    folder: onDriveOf(contents, path, PathExt.dirname(local)),
    name: PathExt.basename(local),
  };
}

export function join(contents: Contents.IManager, folder: string, name: string): string {
  return onDriveOf(contents, folder, PathExt.join(contents.localPath(folder), name));
}

function onDriveOf(contents: Contents.IManager, path: string, local: string): string {
  const drive = contents.driveName(path);
  return drive ? `${drive}:${local}` : local;
}
