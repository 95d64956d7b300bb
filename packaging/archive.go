package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"os"
)

// archive writes the files to stem.zip or stem.tar.gz.
func archive(stem string, files fs.FS, zipped bool) error {
	var content bytes.Buffer
	if zipped {
		w := zip.NewWriter(&content)
		return errors.Join(w.AddFS(files), w.Close(), os.WriteFile(stem+".zip", content.Bytes(), 0o666))
	}
	packer := gzip.NewWriter(&content)
	w := tar.NewWriter(packer)
	return errors.Join(w.AddFS(files), w.Close(), packer.Close(), os.WriteFile(stem+".tar.gz", content.Bytes(), 0o666))
}
