// Package schema holds the scenario and result messages, and their binary and
// JSON forms. The .proto files beside it define them.
package schema

import (
	"github.com/golang/protobuf/proto" //nolint:staticcheck // a required dependency, imported only here
	"google.golang.org/protobuf/reflect/protoreflect"
)

// Message is any message of the schema.
type Message interface {
	proto.Message
	protoreflect.ProtoMessage
}

// Marshal gives a message's binary form. Equal messages give equal bytes.
func Marshal(message Message) ([]byte, error) {
	var buffer proto.Buffer
	buffer.SetDeterministic(true)
	err := buffer.Marshal(message)
	return buffer.Bytes(), err
}

// Unmarshal reads a message's binary form.
func Unmarshal(data []byte, message Message) error {
	return proto.Unmarshal(data, message)
}
