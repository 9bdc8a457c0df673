version: "2"
run:
  build-tags: [built]
linters:
  default: standard
  enable: [errorlint, gocritic, misspell, revive, unconvert]
  exclusions:
    rules:
      # The exports have C's names.
      - path: ^cgoexport/
        text: "don't use underscores in Go names"
formatters:
  enable: [gofmt]
