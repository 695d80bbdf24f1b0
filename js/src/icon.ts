import { LabIcon } from "@jupyterlab/ui-components";

/** A curve that jumps at a dashed cutoff, in the panels' colours. */
export const icon = new LabIcon({
  name: "lotta-widgets:icon",
  svgstr: `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" width="16" fill="none">
    <path d="M12 2v20" stroke="#009E73" stroke-width="1.4" stroke-dasharray="2.4 2"/>
    <path d="M2.5 20 10 16.5M14 7.5 21.5 4" stroke="#2B8CCB" stroke-width="2.6"
      stroke-linecap="round"/>
  </svg>`,
});
