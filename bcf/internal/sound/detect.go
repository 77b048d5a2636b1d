package sound

import (
	"math"
	"time"

	"github.com/bicc-isn/bicc-isn/batase"
)

const (
	// block is long enough to tell the DTMF rows apart, and short enough that the
	// shortest digit of 40 ms covers two.
	block = 102
	// faintest is the peak of a sine wave of -36 dBm0.
	faintest = Level / 20
	// purity is the share of a block's energy that the tones must hold. It lets
	// frequencies be 1.5% off.
	purity = 0.7
	// twist is the most that one tone's amplitude may exceed the other's: the 8 dB that a
	// receiver must accept, and a margin for measuring so short a block.
	twist = 3.4
	// shortest lies between the 23 ms that Q.24 rejects and the 40 ms that it accepts.
	shortest = 30 * time.Millisecond
	// dropout is the most blocks in a row that may fail within a digit.
	dropout = 2
)

// samples is one block of sound.
type samples struct {
	x [block]float32
	n int
}

// fill takes codes until the block is full, and returns the rest.
func (s *samples) fill(codes []byte, law *Law) (rest []byte, full bool) {
	s.n %= block
	n := min(len(codes), block-s.n)
	for i, code := range codes[:n] {
		s.x[s.n+i] = float32(law.Decode(code))
	}
	s.n += n
	return codes[n:], s.n == block
}

// power is the square of the peak of a sine wave with the block's energy.
func (s *samples) power() (sum float32) {
	for _, x := range &s.x {
		sum += x * x
	}
	return 2 * sum / block
}

func coefficient(hz int) float32 { return float32(2 * math.Cos(2*math.Pi*float64(hz)/Rate)) }

// peaks measures four frequencies at once by Goertzel's algorithm.
func (s *samples) peaks(c *[4]float32) (peaks [4]float32) {
	var a, b [4]float32
	for _, x := range &s.x {
		a[0], b[0] = x+c[0]*a[0]-b[0], a[0]
		a[1], b[1] = x+c[1]*a[1]-b[1], a[1]
		a[2], b[2] = x+c[2]*a[2]-b[2], a[2]
		a[3], b[3] = x+c[3]*a[3]-b[3], a[3]
	}
	for i := range peaks {
		peaks[i] = 2 * float32(math.Sqrt(float64(max(0, a[i]*a[i]+b[i]*b[i]-c[i]*a[i]*b[i])))) / block
	}
	return peaks
}

var rowFilters, columnFilters = func() (rows, columns [4]float32) {
	for i := range rows {
		rows[i], columns[i] = coefficient(dtmfHz[i]), coefficient(dtmfHz[4+i])
	}
	return rows, columns
}()

// strongest returns the highest peak, and whether it stands 6 dB above the others.
func strongest(peaks [4]float32) (best int, alone bool) {
	for i, p := range peaks {
		if p > peaks[best] {
			best = i
		}
	}
	for i, p := range peaks {
		if i != best && 2*p > peaks[best] {
			return best, false
		}
	}
	return best, true
}

// DigitSink takes the digits that a detector finds.
type DigitSink interface {
	HeardDigit(batase.SignalType, time.Duration)
}

// DTMFDetector finds digits in G.711.
type DTMFDetector struct {
	block samples
	// before holds the peaks of the last block, in which a digit may have begun.
	beforeRows, beforeColumns [4]float32

	active      bool
	row, column int
	// blocks reach from the first to the last in which the digit was recognised.
	// Those two and their outer neighbours may hold only part of it, which shows
	// in their amplitudes, as fractions of the greatest.
	blocks, misses       int
	head, tail, greatest float32
}

// Active reports whether a digit is being heard.
func (d *DTMFDetector) Active() bool { return d.active }

// Listen takes the next codes, and reports whether a digit sounds in them.
func (d *DTMFDetector) Listen(codes []byte, law *Law, sink DigitSink) (sounding bool) {
	sounding = d.active && d.misses == 0
	for len(codes) > 0 {
		var full bool
		codes, full = d.block.fill(codes, law)
		if full && d.examine(sink) {
			sounding = true
		}
	}
	return sounding
}

func (d *DTMFDetector) examine(sink DigitSink) (hit bool) {
	var rows, columns [4]float32
	power := d.block.power()
	if power > faintest*faintest {
		rows, columns = d.block.peaks(&rowFilters), d.block.peaks(&columnFilters)
	}
	row, rowAlone := strongest(rows)
	column, columnAlone := strongest(columns)
	low, high := rows[row], columns[column]
	hit = rowAlone && columnAlone && min(low, high) > faintest &&
		low < twist*high && high < twist*low && low*low+high*high > purity*power

	if hit && (row != d.row || column != d.column) {
		d.Flush(sink)
	}
	if hit && !d.active {
		d.active, d.row, d.column, d.greatest, d.blocks, d.misses = true, row, column, 0, 0, 0
		d.head = low + high + min(low+high, d.beforeRows[row]+d.beforeColumns[column])
	}
	switch {
	case hit:
		d.blocks += 1 + d.misses
		d.tail, d.greatest, d.misses = low+high, max(d.greatest, low+high), 0
	case d.active:
		d.misses++
		if d.misses == 1 {
			d.tail += min(d.greatest, rows[d.row]+columns[d.column])
		} else if d.misses > dropout {
			d.Flush(sink)
		}
	}
	d.beforeRows, d.beforeColumns = rows, columns
	return hit
}

// Flush ends the digit being heard, as when packets have stopped.
func (d *DTMFDetector) Flush(sink DigitSink) {
	if !d.active {
		return
	}
	d.active = false
	length := time.Duration((d.blocks-2)*block+int((d.head+d.tail)/d.greatest*block)) * time.Second / Rate
	if length >= shortest {
		sink.HeardDigit(keypad[d.row][d.column], length.Round(time.Millisecond))
	}
}

// CheckDetector recognises the tone of a continuity check.
type CheckDetector struct {
	block samples
	hits  int
}

var checkFilters = [4]float32{coefficient(checkHz)}

// Listen takes the next codes, and reports whether the tone has lasted the
// 30 to 60 ms that Q.724 asks for.
func (d *CheckDetector) Listen(codes []byte, law *Law) bool {
	const enough = 3
	for len(codes) > 0 && d.hits < enough {
		var full bool
		codes, full = d.block.fill(codes, law)
		if !full {
			break
		}
		d.hits++
		if peak := d.block.peaks(&checkFilters)[0]; peak < faintest || peak*peak < d.block.power()/2 {
			d.hits = 0
		}
	}
	return d.hits == enough
}
