package transport

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"udprip/internal/textfile"
)

const (
	maxKeys = 16
	// strongKey is the fewest bytes that may resist guessing.
	strongKey = 16
)

// Key is a shared secret. Only RIPv2 puts its ID on the wire.
type Key struct {
	ID     uint8
	Secret []byte
	// Counted is whether the ID is only the key's place in its file.
	Counted bool
}

var keyID = regexp.MustCompile(`^(\d+):\s+`)

// ReadKeys reads a key file, and returns warnings too. Neither they nor its
// errors quote the file.
func ReadKeys(path string) (keys []Key, warnings []string, err error) {
	file, err := textfile.Read(path)
	if err != nil {
		return nil, nil, err
	}
	for number, line := range file.Lines {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		id, match := uint64(len(keys)+1), keyID.FindStringSubmatch(line)
		if match != nil {
			id, err = strconv.ParseUint(match[1], 10, 8)
			if err != nil {
				return nil, nil, file.Errorf(number, "the id before the colon is not from 0 to 255")
			}
			line = line[len(match[0]):]
		}
		// An editor may turn a space into a tab or a no-break space.
		secret := strings.Join(strings.Fields(line), " ")
		if len(secret) < strongKey {
			warnings = append(warnings, fmt.Sprintf("%s:%d: this key is short enough to guess; make one with `openssl rand -hex 32`, "+
				"or for md5 with `openssl rand -base64 12`", path, number))
		}
		keys = append(keys, Key{ID: uint8(id), Secret: []byte(secret), Counted: match == nil})
		if len(keys) > maxKeys {
			return nil, nil, file.Errorf(number, "a file has at most %d keys", maxKeys)
		}
	}
	if len(keys) == 0 {
		return nil, nil, file.Errorf(1, "there is no key in it; make one with `openssl rand -hex 32`")
	}
	return keys, warnings, nil
}
