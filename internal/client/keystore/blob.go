package keystore

import "github.com/gopdq/gopdq/internal/data/schema"

const (
	blobSuffix = ".blob"
	// maxBlobsInMemory covers the directories of the indexes that a program uses in turn.
	maxBlobsInMemory = 8
)

// Blob returns the bytes with that digest, which must not be changed. If the store
// lacks them, it keeps and returns those of download.
func (s *Store) Blob(blob schema.Blob, download func() ([]byte, error)) ([]byte, error) {
	if data, ok := s.blobs.Get(blob); ok {
		return data, nil
	}
	name := blob.Digest[:32] + blobSuffix
	data, err := s.files.Read(name)
	if err != nil || schema.BlobOf(data) != blob {
		if data, err = download(); err != nil {
			return nil, err
		}
		if err := s.files.Write(name, data); err != nil {
			s.logger.Warn("a part of the table is not kept, so the next run will fetch it again", "error", err)
		}
	}
	s.blobs.Add(blob, data)
	return data, nil
}
