package linkstate

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"
	"strconv"

	"udprip/internal/jsonwire"
)

// advert is what an LSA says.
type advert struct {
	origin []byte
	seq    uint32
	stamp  float64 // Seconds by the origin's clock. It tells two lives apart.
	links  []namedLink
}

type namedLink struct {
	name []byte
	cost Cost
}

// normalize sorts the links, and keeps the last of a repeated name.
func (a *advert) normalize() {
	slices.Reverse(a.links)
	slices.SortStableFunc(a.links, func(x, y namedLink) int { return bytes.Compare(x.name, y.name) })
	a.links = slices.CompactFunc(a.links, func(x, y namedLink) bool { return bytes.Equal(x.name, y.name) })
}

func (a *advert) checksum() uint32 { return crc32.ChecksumIEEE(a.appendMeaning(make([]byte, 0, 256))) }

// appendMeaning writes what the checksum covers. That is not the text, which a router
// on the way may write anew.
func (a *advert) appendMeaning(b []byte) []byte {
	order := binary.BigEndian
	b = append(b, a.origin...)
	b = order.AppendUint64(order.AppendUint32(append(b, 0), a.seq), math.Float64bits(a.stamp))
	for _, l := range a.links {
		b = order.AppendUint64(append(append(b, l.name...), 0), uint64(l.cost))
	}
	return b
}

// payload is the advert as a JSON string.
func (a *advert) payload() []byte {
	b := jsonwire.AppendString([]byte(`{"origin":`), a.origin)
	b = append(strconv.AppendUint(append(b, `,"seq":`...), uint64(a.seq), 10), `,"neighbors":{`...)
	for i, l := range a.links {
		if i > 0 {
			b = append(b, ',')
		}
		b = append(append(jsonwire.AppendString(b, l.name), ':'), l.cost.String()...)
	}
	b = strconv.AppendFloat(append(b, `},"ts":`...), a.stamp, 'f', 3, 64)
	return jsonwire.AppendString(nil, append(b, '}'))
}
