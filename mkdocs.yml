site_name: lotta-widgets
site_description: Regression discontinuity designs with an unknown cutoff, live in JupyterLab
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default }
    - { media: "(prefers-color-scheme: dark)", scheme: slate }
markdown_extensions: [tables, pymdownx.superfences, { toc: { permalink: true } }]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options: { show_root_heading: true, show_root_full_path: false, show_source: false, show_bases: false, heading_level: 3 }
validation: { anchors: warn, omitted_files: warn }
nav:
  - index.md
  - Using it: [install.md, data.md, files.md, steps.md, choosing.md, groups.md, explorer.md, checks.md, validation.md, reporting.md, cli.md, migrating.md, limits.md]
  - Reference: [api.md, model.md, flexible.md, sampler.md, file-format.md]
  - Evidence: [art.md, coverage.md, simulations.md, performance.md]
  - contributing.md
