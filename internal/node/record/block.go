package record

import "bytes"

const (
	// blockSize ends a block. A long queue is then never copied, and has room again after each write.
	blockSize = 128 << 10
	// maxSpareBlocks bounds what stays after a long queue.
	maxSpareBlocks = 16
)

// block is encoded records, a line each, with the ids of their calls.
type block struct {
	text []byte
	ids  []uint64
}

// within returns the ids of the lines that lie in the first octets of the text.
func (b *block) within(octets int) []uint64 {
	if octets == len(b.text) {
		return b.ids
	}
	return b.ids[:bytes.Count(b.text[:octets], []byte{'\n'})]
}

// drop removes the first lines, given as both their size and their number.
func (b *block) drop(octets, count int) {
	b.text, b.ids = append(b.text[:0], b.text[octets:]...), append(b.ids[:0], b.ids[count:]...)
}

// blockQueue holds records in order.
type blockQueue struct {
	blocks, spare []*block
	// records counts those added since the last take.
	records int
}

// last returns the block that the next record goes in.
func (q *blockQueue) last() *block {
	if n := len(q.blocks); n > 0 && len(q.blocks[n-1].text) < blockSize {
		return q.blocks[n-1]
	}
	if n := len(q.spare); n > 0 {
		q.blocks, q.spare = append(q.blocks, q.spare[n-1]), q.spare[:n-1]
	} else {
		q.blocks = append(q.blocks, new(block))
	}
	return q.last()
}

// take moves the blocks to the end of dst.
func (q *blockQueue) take(dst []*block) []*block {
	dst = append(dst, q.blocks...)
	clear(q.blocks)
	q.blocks, q.records = q.blocks[:0], 0
	return dst
}

func (q *blockQueue) recycle(b *block) {
	if len(q.spare) < maxSpareBlocks {
		b.text, b.ids = b.text[:0], b.ids[:0]
		q.spare = append(q.spare, b)
	}
}
