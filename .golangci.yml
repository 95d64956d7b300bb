version: "2"
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - gocritic
    - misspell
    - revive
    - unconvert
    - unparam
  settings:
    errcheck:
      # Files that were only read, and text whose writer reports failure when it is flushed.
      exclude-functions:
        - (*os.File).Close
        - (io.Closer).Close
        - (*io.PipeWriter).Close
        - (*io.PipeReader).Close
        - (*os.Root).Close
        - (net.Listener).Close
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        - os.RemoveAll
        - (*github.com/satfolio/satfolio/portfolio.Solver).Close
formatters:
  enable:
    - gofmt
issues:
  max-same-issues: 0
  max-issues-per-linter: 0
