package report

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"omrsim/bridge/schema"
)

func TestTextScalesUnitsAndLeavesOutWhatIsMissing(t *testing.T) {
	assert.Equal(t, `trials                2 of 3, seed 1
delivery              3 of 4 packets, 75 % (95 % interval: 30.1 to 95.4 %)
  lost: dead end      1
delay                 84.57 ± 1.2 ms
total transmissions   20123 ± 456
Means per packet, ± their 95 % confidence intervals.
`, Text(&schema.Result{
		Scenario: &schema.Scenario{Trials: new(uint32(3))}, TrialsFinished: new(uint32(2)),
		PacketsSent: new(uint64(4)), PacketsDelivered: new(uint64(3)), DeliveryRatio: new(0.75),
		DeliveryInterval: &schema.Interval{Low: new(0.3006), High: new(0.9544)},
		Losses:           &schema.Losses{DeadEnd: new(uint64(1))},
		Metrics: &schema.Metrics{
			Hops:               &schema.Summary{},
			DelayS:             &schema.Summary{Mean: new(0.0845678), Ci95: new(0.00123)},
			TotalTransmissions: &schema.Summary{Mean: new(20123.4), Ci95: new(456.1)},
		},
	}))
}
