// Package tempfile makes files that do not outlive the process.
package tempfile

import "os"

// Create is os.CreateTemp in the default folder. Where an open file can be removed, not even a kill
// leaves it behind.
func Create(pattern string) (file *os.File, remove func(), err error) {
	file, err = os.CreateTemp("", pattern)
	if err != nil {
		return nil, nil, err
	}
	removed := os.Remove(file.Name()) == nil
	return file, func() {
		// Its content is of no use any more, so neither is an error.
		_ = file.Close()
		if !removed {
			_ = os.Remove(file.Name())
		}
	}, nil
}
