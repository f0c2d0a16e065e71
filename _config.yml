title: eddybook
author: the eddybook developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, ".*", benchmarks, lab, lib, scripts, tests, "**/.ipynb_checkpoints"]
bibtex_bibfiles: [chapters/references.bib]

# For a plain `jupyter-book build .`; `eddybook build` runs the notebooks itself. MyST-NB's own
# cache would miss a change in the library, so the chapters always run, and use the book's cache.
execute:
  execute_notebooks: force
  timeout: -1
  stderr_output: remove

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

latex:
  use_jupyterbook_latex: false  # it would turn `numfig` back on

launch_buttons:
  notebook_interface: jupyterlab
  binderhub_url: ""

sphinx:
  extra_extensions: [sphinx-mathjax-offline, sphinx.ext.autodoc, sphinx.ext.napoleon, eddybook.book.outputs, eddybook.book.scorecard]
  recursive_update: true
  config:
    nb_custom_formats:
      .py: [jupytext.reads, {fmt: "py:percent"}]
    nb_execution_raise_on_error: true
    nb_render_markdown_format: myst
    numfig: false  # captions carry the papers' own figure numbers
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    autodoc_typehints: none
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    html_static_path: [docs/_static]
    html_css_files: [book.css]
    myst_heading_anchors: 3
    togglebutton_hint: Show
    togglebutton_hint_hide: Hide
    default_role: literal
    # Anything here makes a second header, whose hidden button takes over the phone's menu.
    html_theme_options: {navbar_persistent: []}
