# The hooks run the `scheme-analyzer` on the PATH, so nothing is compiled at commit time.
# They are serial because each run analyses the project, on all cores.
- id: check
  name: scheme-analyzer check
  description: Report the mistakes in Scheme files.
  entry: scheme-analyzer check
  language: system
  files: \.(scm|ss|sls|sps|sld)$
  require_serial: true

- id: fmt
  name: scheme-analyzer fmt
  description: Indent Scheme files.
  entry: scheme-analyzer fmt
  language: system
  files: \.(scm|ss|sls|sps|sld)$
  require_serial: true
