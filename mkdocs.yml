site_name: lotta-widgets
site_description: Regression discontinuity designs with an unknown cutoff, live in JupyterLab
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.tabs, search.highlight, toc.integrate]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default }
    - { media: "(prefers-color-scheme: dark)", scheme: slate }
extra_css: [manual.css]
# So that the links between pages also work when they are opened as files.
use_directory_urls: false
exclude_docs: |
  scripts/
  course/outputs.json
hooks: [docs/scripts/course.py]
markdown_extensions:
  - admonition
  - md_in_html
  - tables
  - pymdownx.highlight: { pygments_lang_class: true }
  - pymdownx.superfences
  - toc: { permalink: true }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options: { show_root_heading: true, show_root_full_path: false, show_source: false, show_bases: false, heading_level: 3 }
validation: { anchors: warn, omitted_files: warn }
nav:
  - Start:
      - Home: index.md
      - install.md
      - steps.md
      - explorer.md
      - terms.md
      - migrating.md
      - limits.md
  - Your question:
      - sound.md
      - choosing.md
      - sensitivity.md
      - subgroups.md
      - compliers.md
      - tables.md
      - reporting.md
      - known.md
      - outcomes.md
      - doses.md
      - clusters.md
      - adjusting.md
      - groups.md
      - registers.md
      - untidy.md
  - Whole papers:
      - course/12-paper-hiv-therapy.md
      - course/13-paper-unemployment.md
      - course/14-paper-swiss-border.md
  - Course:
      - course/00-quick-start.md
      - course/01-look-at-the-data.md
      - course/02-find-the-cutoff.md
      - course/03-fit-and-sensitivity.md
      - course/04-validate-and-report.md
      - course/05-a-flawed-design.md
      - course/06-a-sharp-design.md
      - course/07-your-own-data.md
      - course/08-coverage.md
      - course/09-mystery-clinic.md
      - course/10-a-register.md
      - course/11-more-mysteries.md
  - Evidence: [replications.md, coverage.md, rates.md, simulations.md, performance.md]
  - Reference:
      - Using it: [api.md, data.md, files.md, checks.md, cli.md]
      - How it works: [model.md, flexible.md, pooling.md, sites.md, sampler.md, file-format.md]
      - contributing.md
