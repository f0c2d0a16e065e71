format: jb-book
root: chapters/introduction
parts:
  - caption: Studies
    chapters:
      - file: chapters/heat_transport
      - file: chapters/mixed_layer
      - file: chapters/vortex_assimilation
      - file: chapters/barotropic
      - file: chapters/dynamic_interpolation
      - file: chapters/scorecard
  - caption: Appendix
    chapters:
      - file: docs/your-data
      - file: docs/files
      - file: docs/cluster
      - file: docs/building
      - file: docs/qg-model
      - file: docs/api
      - file: docs/performance
      - file: docs/data
      - file: docs/adding-a-chapter
      - file: chapters/references
