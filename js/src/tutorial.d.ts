/** The guided notebooks by file name, in order. `bundle-tutorial.mjs` writes the module. */
declare const notebooks: Record<string, unknown>;
export default notebooks;
