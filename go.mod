module omrsim

go 1.26.0

require (
	github.com/agnivade/levenshtein v1.2.2
	github.com/golang/protobuf v1.5.4
	github.com/stretchr/testify v1.12.1
	gonum.org/v1/gonum v0.17.0
	google.golang.org/protobuf v1.36.12
)

require go.yaml.in/yaml/v3 v3.0.5 // indirect

tool google.golang.org/protobuf/cmd/protoc-gen-go
