title: When to Inspect
author: ""
copyright: ""
only_build_toc_files: true
exclude_patterns: [_build, ".*", "**/.*", analysis, benchmarks, data, dist, tests]

# For plain `jupyter-book build .`. The inspection-book command runs papermill instead.
# A cache would miss changes to the package.
execute:
  execute_notebooks: force
  timeout: 600
  stderr_output: remove

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

bibtex_bibfiles: [book/references.bib]

sphinx:
  local_extensions:
    plain_defaults: book/_ext
    saved_downloads: book/_ext
    section_search: book/_ext
  config:
    # The default list, less thebe, which throws a JavaScript error, plus an offline MathJax.
    extensions:
      - sphinx_togglebutton
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_comments
      - sphinx_external_toc
      - sphinx_design
      - sphinx_book_theme
      - sphinxcontrib.bibtex
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx-mathjax-offline
      - plain_defaults
      - saved_downloads
      - section_search
    nb_render_markdown_format: myst
    nb_merge_streams: true
    nb_code_prompt_show: "Show the code"
    nb_code_prompt_hide: "Hide the code"
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_param: false
    napoleon_attr_annotations: false
    default_role: literal
    # The types in docstrings belong to Python and NumPy, whose manuals are not at hand offline.
    nitpick_ignore_regex: [["py:.*", ".*"]]
    myst_heading_anchors: 3
    # Only quotes are curled, so that a user's "--" and "..." stay as they were typed.
    smartquotes_action: q
    # Only what is marked as maths is typeset. A menu may hold a user's text.
    mathjax3_config:
      options:
        ignoreHtmlClass: bd-container
    html_static_path: [book/_static]
    html_css_files: [book.css, explore.css, print.css]
    html_js_files: [downloads.js, explore.js, print.js, search.js]
    html_show_copyright: false
    html_theme_options:
      use_download_button: true
      use_fullscreen_button: false
      home_page_in_toc: true
      footer_content_items: []
      navbar_persistent: []
