package ordered

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestPanicReachesTheCaller(t *testing.T) {
	assert.Panics(t, func() {
		_ = Run(context.Background(), 9, 3, func(context.Context, int) (int, error) { panic("fault") }, func(int) error { return nil })
	})
}
