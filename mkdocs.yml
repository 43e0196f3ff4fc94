site_name: stadf
site_description: Nightly bubble surveillance for crypto markets
strict: true
# Plain .html files, so that the manual can be read from disk.
use_directory_urls: false
exclude_docs: /hooks/
hooks: [docs/hooks/repository.py]
watch: [stadf, CONTRIBUTING.md]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  # No web fonts: the manual makes no outside request.
  font: false
  icon:
    logo: material/chart-bell-curve-cumulative
  features: [content.code.copy, navigation.footer, navigation.sections]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey}
extra_css: [manual.css]

markdown_extensions:
  - md_in_html
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 2}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [docs/hooks/parameter_types.py]
            inherited_members: true
            members_order: source
            filters: ["!^_"]
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/risk-manager.md
      - tutorials/quant.md
      - tutorials/operator.md
  - Reading the results:
      - report.md
      - alerts.md
      - surges.md
      - losses.md
      - holdings.md
      - books.md
      - risk.md
      - record.md
      - desk.md
      - history.md
      - scorecard.md
      - glossary.md
  - Running it:
      - commands.md
      - operations.md
      - upgrading.md
      - mail.md
      - webhooks.md
      - api.md
      - exchanges.md
      - files.md
      - limits.md
      - database.md
      - templates.md
      - speed.md
  - Research:
      - library.md
      - choosing.md
      - statistics.md
      - replication.md
      - replication/tables.md
  - API reference:
      - reference/tests.md
      - reference/panels.md
      - reference/results.md
      - reference/tools.md
      - reference/files.md
  - Development:
      - architecture.md
      - contributing.md
