package load

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
)

// longestTime is what any longer time is recorded as.
const longestTime = 2 * maxGiveUp

// Histogram holds times to three digits, down to a microsecond. The zero value is empty.
type Histogram struct{ hdr *hdrhistogram.Histogram }

func newHDR(digits int) *hdrhistogram.Histogram {
	return hdrhistogram.New(1, longestTime.Microseconds(), digits)
}

func (h *Histogram) open() *hdrhistogram.Histogram {
	if h.hdr == nil {
		h.hdr = newHDR(3)
	}
	return h.hdr
}

// Record adds one time.
func (h *Histogram) Record(d time.Duration) {
	_ = h.open().RecordValue(min(max(d, 0), longestTime).Microseconds()) // it is in range
}

func (h *Histogram) add(other Histogram) {
	if other.hdr != nil {
		h.open().Merge(other.hdr)
	}
}

// Count returns the number of times.
func (h Histogram) Count() uint64 {
	if h.hdr == nil {
		return 0
	}
	return uint64(h.hdr.TotalCount())
}

// Percentile returns the time that so many percent do not exceed, or zero if there are none.
func (h Histogram) Percentile(percent float64) time.Duration {
	if h.Count() == 0 {
		return 0
	}
	return time.Duration(h.hdr.ValueAtPercentile(percent)) * time.Microsecond
}

// Milliseconds is Percentile as a number.
func (h Histogram) Milliseconds(percent float64) float64 {
	return float64(h.Percentile(percent).Microseconds()) / 1000
}

func (h Histogram) encoded() string {
	if h.Count() == 0 {
		return ""
	}
	text, _ := h.hdr.EncodeV2() // it writes to memory
	return string(text)
}

// MarshalJSON writes the usual percentiles, and the whole histogram for other tools.
func (h Histogram) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Count     uint64  `json:"count"`
		P50       float64 `json:"p50_ms"`
		P90       float64 `json:"p90_ms"`
		P99       float64 `json:"p99_ms"`
		P999      float64 `json:"p999_ms"`
		Max       float64 `json:"max_ms"`
		Histogram string  `json:"histogram"`
	}{h.Count(), h.Milliseconds(50), h.Milliseconds(90), h.Milliseconds(99), h.Milliseconds(99.9), h.Milliseconds(100), h.encoded()})
}

func (h Histogram) message() *biccv1.LoadLatency {
	return &biccv1.LoadLatency{
		Count: h.Count(), P50Ms: h.Milliseconds(50), P99Ms: h.Milliseconds(99), MaxMs: h.Milliseconds(100), Histogram: h.encoded(),
	}
}

func (h *Histogram) read(m *biccv1.LoadLatency) (err error) {
	if m.GetHistogram() == "" {
		return nil
	}
	h.hdr, err = hdrhistogram.Decode([]byte(m.GetHistogram()))
	if err != nil {
		return fmt.Errorf("the node sent a histogram that cannot be read: %w", err)
	}
	return nil
}
