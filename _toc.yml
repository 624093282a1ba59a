format: jb-book
root: chapters/00_findings
parts:
  - caption: Start
    chapters:
      - file: chapters/01_cod_and_surveys
  - caption: The papers
    chapters:
      - file: chapters/02_cycles
      - file: chapters/03_arma
      - file: chapters/04_mortality
      - file: chapters/05_lifecycle
  - caption: Beyond the papers
    chapters:
      - file: chapters/06_trust
      - file: chapters/06_trust_real
      - file: chapters/07_real_surveys
      - file: chapters/08_one_truth
      - file: chapters/09_own_data
  - caption: Reference
    chapters:
      - file: chapters/teachers
      - file: chapters/notes
        sections:
          - file: chapters/notes_cycles
          - file: chapters/notes_arma
          - file: chapters/notes_mortality
          - file: chapters/notes_lifecycle
      - file: chapters/data_sources
      - file: chapters/library
      - file: chapters/glossary
      - file: chapters/bibliography
