import eslint from "@eslint/js";
import typescript from "typescript-eslint";

export default typescript.config(
  { ignores: ["**/lib", "**/labextension", "**/*.mjs"] },
  eslint.configs.recommended,
  typescript.configs.recommendedTypeChecked,
  {
    languageOptions: {
      parserOptions: { project: ["tsconfig.json", "widgets/tsconfig.json"] },
    },
    rules: { "no-undef": "off" }, // tsc knows the browser's globals
  },
);
