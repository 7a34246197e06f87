package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"udprip/internal/console"
	"udprip/internal/transport"
	"udprip/internal/words"
	"udprip/shell"
)

// parsedFlag is a flag that one of our own parsers reads.
type parsedFlag[T comparable] struct {
	value *T
	kind  string
	parse func(string) (T, error)
}

func (f parsedFlag[T]) Type() string { return f.kind }

func (f parsedFlag[T]) String() string {
	var zero T
	if *f.value == zero {
		return "" // Help then shows no default.
	}
	return fmt.Sprint(*f.value)
}

func (f parsedFlag[T]) Set(word string) (err error) {
	*f.value, err = f.parse(word)
	return err
}

func seconds(d *time.Duration) parsedFlag[time.Duration] {
	return parsedFlag[time.Duration]{d, "seconds", console.ParseSeconds}
}

func interval(d *time.Duration) parsedFlag[time.Duration] {
	return parsedFlag[time.Duration]{d, "seconds", parseInterval}
}

func share(p *float64) parsedFlag[float64] { return parsedFlag[float64]{p, "share", words.Share} }

func keyFileFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().Var(parsedFlag[string]{path, "file", func(word string) (string, error) {
		if word == "" { // As from an unset variable, which must not turn signing off.
			return "", errors.New("the name is empty")
		}
		return word, nil
	}}, "key-file", "sign every datagram with the keys in this file, and drop what is not signed")
}

func readKeys(path string, sh *shell.Shell) ([]transport.Key, error) {
	if path == "" {
		return nil, nil
	}
	keys, warnings, err := transport.ReadKeys(path)
	for _, warning := range warnings {
		sh.Log(warning)
	}
	return keys, err
}
