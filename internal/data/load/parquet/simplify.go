package parquet

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"hash/crc32"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/gopdq/gopdq/internal/data/load/grid"
)

const magic = "PAR1"

var protocol thrift.CompactProtocol

// footer is the part of a FileMetaData that reading needs.
type footer struct {
	Version    int32                  `thrift:"1,required"`
	Schema     []format.SchemaElement `thrift:"2,required"`
	NumRows    int64                  `thrift:"3,required"`
	RowGroups  []rowGroup             `thrift:"4,required"`
	Encryption *struct{}              `thrift:"8,optional"`
}

type rowGroup struct {
	Columns       []columnChunk `thrift:"1,required"`
	TotalByteSize int64         `thrift:"2,required"`
	NumRows       int64         `thrift:"3,required"`
}

type columnChunk struct {
	FilePath   string    `thrift:"1,optional"`
	FileOffset int64     `thrift:"2,required"`
	Meta       chunkMeta `thrift:"3,optional"`
}

type chunkMeta struct {
	Type             format.Type             `thrift:"1,required"`
	Encodings        []format.Encoding       `thrift:"2,required"`
	Path             []string                `thrift:"3,required"`
	Codec            format.CompressionCodec `thrift:"4,required"`
	NumValues        int64                   `thrift:"5,required"`
	UncompressedSize int64                   `thrift:"6,required"`
	CompressedSize   int64                   `thrift:"7,required"`
	DataOffset       int64                   `thrift:"9,required"`
	DictionaryOffset int64                   `thrift:"11,optional"`
}

// simplify returns a file of the same rows that the library can be trusted with. It
// checks the sizes that the library would allocate by, and drops what it would refuse
// a sound file for: metadata that has keys without values, and pages with nothing to
// unpack. It also unpacks LZ4, of which the library lacks the older codec, and answers
// damage in the newer by doubling its buffer until memory runs out.
func simplify(file []byte, limits grid.Limits) ([]byte, error) {
	f, err := readFooter(file)
	if err != nil {
		return nil, err
	}
	out, size := append(make([]byte, 0, len(file)), magic...), int64(0)
	for _, group := range f.RowGroups {
		for i, c := range group.Columns {
			m, start := &group.Columns[i].Meta, len(out)
			if c.FilePath != "" {
				return nil, errors.New("the Parquet file's rows are in other files\nhint: name one of those")
			}
			if len(m.Path) == 1 && m.NumValues > 0 { // nested columns are not read
				size += min(max(m.UncompressedSize, 0), limits.Bytes+1)
				if err := limits.CheckBytes(size); err != nil {
					return nil, err
				}
				if out, err = m.appendPages(out, file); err != nil {
					return nil, damaged(err)
				}
			}
			m.DictionaryOffset, m.DataOffset, m.CompressedSize = 0, int64(start), int64(len(out)-start)
		}
	}
	end, err := thrift.Marshal(&protocol, f)
	return append(binary.LittleEndian.AppendUint32(append(out, end...), uint32(len(end))), magic...), err
}

func readFooter(file []byte) (*footer, error) {
	errEncrypted := errors.New("the Parquet file is encrypted\nhint: export it without encryption")
	rest, ok := bytes.CutSuffix(file, []byte(magic))
	if bytes.HasPrefix(file, []byte("PARE")) {
		return nil, errEncrypted
	} else if !ok || len(rest) < 4 {
		return nil, damaged(errors.New("it has no footer"))
	}
	end, f := len(rest)-4, &footer{}
	in := protocol.NewReaderFromBytes(rest[end-int(binary.LittleEndian.Uint32(rest[end:])) : end])
	if err := thrift.NewDecoder(in).Decode(f); err != nil {
		return nil, damaged(err)
	} else if f.Encryption != nil {
		return nil, errEncrypted
	}
	return f, nil
}

func (m *chunkMeta) appendPages(out, file []byte) ([]byte, error) {
	lz4 := m.Codec == format.Lz4 || m.Codec == format.Lz4Raw
	if lz4 {
		m.Codec = format.Uncompressed
	}
	for chunk := file[cmp.Or(m.DictionaryOffset, m.DataOffset):][:m.CompressedSize]; len(chunk) > 0; {
		var h format.PageHeader
		in := protocol.NewReaderFromBytes(chunk)
		if err := thrift.NewDecoder(in).Decode(&h); err != nil {
			return nil, err
		}
		page := chunk[in.BytesRead():][:h.CompressedPageSize]
		chunk = chunk[in.BytesRead()+len(page):]
		v2 := &h.DataPageHeaderV2.V
		switch {
		case h.CRC != 0 && uint32(h.CRC) != crc32.ChecksumIEEE(page):
			return nil, errors.New("a page's checksum is wrong")
		case int64(h.UncompressedPageSize) > m.UncompressedSize, int64(max(h.DataPageHeader.V.NumValues, v2.NumValues)) > m.NumValues,
			h.DictionaryPageHeader.V.NumValues > h.UncompressedPageSize:
			return nil, errors.New("a page is larger than its column")
		}
		// The second form of page never packs its levels, and may say that it packs nothing.
		levels := int(v2.DefinitionLevelsByteLength + v2.RepetitionLevelsByteLength)
		if levels == len(page) {
			v2.IsCompressed = thrift.New(false)
		}
		if lz4 && (!v2.IsCompressed.Valid || v2.IsCompressed.V) {
			values, err := unpackLZ4(page[levels:], int(h.UncompressedPageSize)-levels)
			if err != nil {
				return nil, err
			}
			page = append(page[:levels:levels], values...)
		}
		h.CRC, h.CompressedPageSize = 0, int32(len(page))
		header, err := thrift.Marshal(&protocol, &h)
		if err != nil {
			return nil, err
		}
		out = append(append(out, header...), page...)
	}
	return out, nil
}
