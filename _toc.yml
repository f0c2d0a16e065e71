format: jb-book
root: chapters/introduction
parts:
  - caption: Lessons
    chapters:
      - file: chapters/primer
      - file: chapters/heat_transport
      - file: chapters/mixed_layer
      - file: chapters/vortex_assimilation
      - file: chapters/barotropic
      - file: chapters/dynamic_interpolation
      - file: chapters/dynamic_mapping
      - file: chapters/conclusions
  - caption: Reports
    chapters:
      - file: chapters/scorecard
      - file: chapters/reports/heat_transport
      - file: chapters/reports/mixed_layer
      - file: chapters/reports/vortex_assimilation
      - file: chapters/reports/barotropic
      - file: chapters/reports/dynamic_interpolation
  - caption: Appendix
    chapters:
      - file: docs/your-data
      - file: docs/mapping
      - file: docs/files
      - file: docs/cluster
      - file: docs/building
      - file: docs/qg-model
      - file: docs/api
      - file: docs/performance
      - file: docs/data
      - file: docs/adding-a-chapter
      - file: chapters/references
