package metrics

import (
	"context"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
	"github.com/bicc-isn/bicc-isn/internal/node/record"
)

const (
	scrapeTimeout = 5 * time.Second
	maxScrapes    = 8
)

// Snapshot is a node at one moment.
type Snapshot struct {
	Node       string
	Totals     callinfo.Totals
	PortsInUse int
	Links      []sigtran.LinkStatus
	Trunks     []callinfo.Trunk
	Records    record.Stats
	Loop       Loop
	Tally      *Tally
}

// Loop describes the event loop and its queues.
type Loop struct {
	Batches, Inputs uint64
	// Depth is the number of inputs that waited for the latest batch.
	Depth int
	// Requests are those of the admin API that wait for their turn.
	Requests int
	// Watchers is the number of open streams, and WatchersDropped counts those that fell behind.
	Watchers        int
	WatchersDropped uint64
}

// Handler serves the metrics of the node that read describes, and those of the process.
func Handler(read func(context.Context) (*Snapshot, error)) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector(read), collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: maxScrapes})
}

type collector func(context.Context) (*Snapshot, error)

// Describe sends nothing, which lets Collect decide on the metrics.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (read collector) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), scrapeTimeout)
	defer cancel()
	s, err := read(ctx)
	if err != nil {
		out <- prometheus.NewInvalidMetric(prometheus.NewInvalidDesc(err), err)
		return
	}
	p := page(out)
	p.node(s)
	p.calls(s)
	p.messages(s.Tally)
	p.media(s)
	p.trunks(s.Trunks)
	p.links(s.Links)
}

// page takes the metrics of one scrape.
type page chan<- prometheus.Metric

// series takes one value of a metric, with the values of its labels.
type series func(value float64, labels ...string)

func (p page) gauge(name, help string, labels ...string) series {
	return p.family(prometheus.GaugeValue, name, help, labels)
}

func (p page) counter(name, help string, labels ...string) series {
	return p.family(prometheus.CounterValue, name, help, labels)
}

func (p page) family(kind prometheus.ValueType, name, help string, labels []string) series {
	desc := prometheus.NewDesc(name, help, labels, nil)
	return func(value float64, values ...string) {
		metric, err := prometheus.NewConstMetric(desc, kind, value, values...)
		if err != nil {
			metric = prometheus.NewInvalidMetric(desc, err)
		}
		p <- metric
	}
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
